namespace NeuroStream.Signals.Sorting;

/// <summary>The stream and the settings that units were learnt with: all that decides what a spike looks like once denoised.</summary>
internal sealed record UnitOrigin(
    double SampleRateHz, IReadOnlyList<UnitOrigin.Electrode> Channels, int DenoiserVersion, FilterSettings Filter, ReferenceSettings Reference)
{
    /// <summary>A measured rate differs from day to day, by far less than this share.</summary>
    private const double RateTolerance = 0.002;
    private const double SiteToleranceUm = 1;

    public static UnitOrigin Of(StreamInfo stream, DenoiserProfile profile) => new(
        stream.SampleRateHz,
        [.. stream.Channels.Select(channel => new Electrode(channel.Name, channel.Site))],
        profile.Version,
        profile.Filter,
        profile.Reference);

    /// <summary>Why units of this origin do not suit a stream, in words that follow "they were learnt"; null if they do.</summary>
    public string? Mismatch(StreamInfo stream, DenoiserProfile profile) =>
        StreamMismatch(stream) ?? FirstChannelMismatch(stream, SiteMismatch) ?? SettingMismatches(profile).FirstOrDefault(reason => reason is not null);

    /// <summary>The same for what no setting or probe file can explain: the stream is of other channels, or has another rate.</summary>
    public string? StreamMismatch(StreamInfo stream)
    {
        if (Channels.Count != stream.ChannelCount)
        {
            return $"on {Channels.Count} channels, but {stream.Name} has {stream.ChannelCount}";
        }

        return HasRate(stream.SampleRateHz)
            ? FirstChannelMismatch(stream, NameMismatch)
            : $"at {SampleRateHz} Hz, but {stream.Name} has {stream.SampleRateHz} Hz";
    }

    /// <summary>Whether waveforms of the two can be compared, whatever the settings.</summary>
    public bool HasElectrodesOf(UnitOrigin other) => Channels.Count == other.Channels.Count && HasRate(other.SampleRateHz);

    private static string? Differs<T>(string key, T learnt, T now) =>
        Equals(learnt, now) ? null : $"with {key} " + $"{learnt}, but it is now {now}".ToLowerInvariant();

    private static string Place(ProbeSite site) => $"({site.XUm}, {site.YUm}) µm on shank {site.Shank}";

    private bool HasRate(double rateHz) => Math.Abs(rateHz - SampleRateHz) <= RateTolerance * SampleRateHz;

    private static string? FirstChannelMismatch(StreamInfo stream, Func<int, ChannelInfo, string?> mismatch) =>
        stream.Channels.Select((now, channel) => mismatch(channel, now)).FirstOrDefault(reason => reason is not null);

    private string? NameMismatch(int channel, ChannelInfo now)
    {
        // A file with no header has only these stand-in names, which say nothing.
        string unnamed = $"CH{channel + 1}";
        string learnt = Channels[channel].Name;
        return learnt != now.Name && learnt != unnamed && now.Name != unnamed
            ? $"with {learnt} as channel {channel}, but that is now {now.Name}"
            : null;
    }

    private string? SiteMismatch(int channel, ChannelInfo now) => (Channels[channel].Site, now.Site) switch
    {
        (null, not null) => $"with no site for channel {channel} (no --probe), but it now has one",
        (not null, null) => $"with a site for channel {channel} (--probe), but it now has none",
        ({ } a, { } b) when a.Shank != b.Shank || double.Hypot(a.XUm - b.XUm, a.YUm - b.YUm) > SiteToleranceUm =>
            $"with channel {channel} at {Place(a)}, but it is now at {Place(b)}",
        _ => null,
    };

    private string?[] SettingMismatches(DenoiserProfile now) =>
    [
        Differs("denoiser version", DenoiserVersion, now.Version),
        Differs("filter.enabled", Filter.Enabled, now.Filter.Enabled),
        Differs("filter.lowHz", Filter.LowHz, now.Filter.LowHz),
        Differs("filter.highHz", Filter.HighHz, now.Filter.HighHz),
        Differs("filter.order", Filter.Order, now.Filter.Order),
        Differs("filter.lookAheadMs", Filter.LookAheadMs, now.Filter.LookAheadMs),
        Differs("filter.notchHz", Filter.NotchHz, now.Filter.NotchHz),
        Differs("reference.method", Reference.Method, now.Reference.Method),
        Differs("reference.groupSize", GroupSize(Reference), GroupSize(now.Reference)),
    ];

    private int GroupSize(ReferenceSettings reference) => reference.GroupSize >= Channels.Count ? 0 : reference.GroupSize;

    internal sealed record Electrode(string Name, ProbeSite? Site);
}
