namespace NeuroStream.Signals;

/// <summary>What a profile means for a given stream: whether it can run, what it cannot help, and how deep a change goes.</summary>
internal static class ProfileCheck
{
    public static void Validate(DenoiserProfile profile, StreamInfo stream)
    {
        var detection = profile.Detection;
        ValidateVersion(profile.Version);
        if (profile.Filter.Enabled)
        {
            ValidateFilter(profile.Filter, stream.SampleRateHz);
        }

        Within("hopMs", profile.HopMs, 0.1, 1);
        Within("reference.groupSize (--group-size)", profile.Reference.GroupSize, 0, StreamInfo.MaxChannels);
        Within("detection.thresholdSigma", detection.ThresholdSigma, 1, 1000);
        Within("detection.censorMs", detection.CensorMs, 0, 20);
        Within("detection.waveformBeforeMs", detection.WaveformBeforeMs, 0, 10);
        Within("detection.waveformAfterMs", detection.WaveformAfterMs, 0, 10);
        Within("detection.noiseWindowS", detection.NoiseWindowS, 0.5, 3600);
        Within("amplitudeRejection.limitSd", profile.AmplitudeRejection.LimitSd, 0, 1e9);
        Within("correlationRejection.correlation", profile.CorrelationRejection.Correlation, -1, 1);
        Within("correlationRejection.electrodes", profile.CorrelationRejection.Electrodes, 1, StreamInfo.MaxChannels);
        Within("correlationRejection.windowMs", profile.CorrelationRejection.WindowMs, 0, 10);
        Within("artifactGate.thresholdSigma", profile.ArtifactGate.ThresholdSigma, 1, 1000);
        Within("artifactGate.lookAheadMs", profile.ArtifactGate.LookAheadMs, 0, 10);
        Within("channels.flatMs", profile.Channels.FlatMs, 0, 1000);
        Within("trials.offsetS", profile.Trials.OffsetS, -10, 600);
        Within("trials.windowS", profile.Trials.WindowS, 0.001, 600);
        Within("trials.maxArtifactScore", profile.Trials.MaxArtifactScore, 0, 1000);
        ValidateBlanking(profile);
        ValidateChannels(profile, stream.ChannelCount);
    }

    public static void ValidateVersion(int version)
    {
        if (version is < 1 or > DenoiserProfile.NewestVersion)
        {
            throw new InputException(
                $"Profile: version {version} of the denoiser is not known; the newest here is {DenoiserProfile.NewestVersion}. "
                + "Correct it, or install a newer NeuroStream.");
        }
    }

    public static IReadOnlyList<string> Notes(DenoiserProfile profile, StreamInfo stream)
    {
        int size = GroupSpan.SizeOf(stream, profile);
        var bad = profile.Channels.Bad.ToHashSet();
        int fewest = int.MaxValue;
        for (int first = 0; first < stream.ChannelCount; first += size)
        {
            int usable = 0;
            for (int channel = first; channel < Math.Min(first + size, stream.ChannelCount); channel++)
            {
                usable += !bad.Contains(channel) && (profile.Version == 1 || stream.Channels[channel].IsConnected) ? 1 : 0;
            }

            fewest = Math.Min(fewest, usable);
        }

        string group = $"With {fewest} usable channel{(fewest == 1 ? "" : "s")} in a group";
        (bool Applies, string Text)[] notes =
        [
            (profile.Reference.Method == ReferenceMethod.Adaptive && fewest <= Tuning.NeuronSites,
                $"{group}, referencing and inter-electrode rejection cannot help: one neuron could show on them all, so nothing is subtracted."),
            ((profile.Reference.Method == ReferenceMethod.Mean && fewest < 2) || (profile.Reference.Method == ReferenceMethod.Median && fewest < 3),
                $"{group}, referencing cannot help, so nothing is subtracted."),
            (profile.Reference.Method == ReferenceMethod.Mean && fewest is >= 2 and <= Tuning.NeuronSites,
                $"{group}, the mean reference puts a large inverted copy of each spike on the others; consider reference.method \"none\"."),
            (profile.CorrelationRejection.Enabled && fewest < profile.CorrelationRejection.Electrodes,
                $"{group}, inter-electrode correlation cannot reject anything: it needs {profile.CorrelationRejection.Electrodes} electrodes."),
            (profile.Channels.AutomaticHealth && fewest < 3,
                $"{group}, channel health cannot find noisy or hum-ridden channels: it compares each with its peers."),
            (profile.Version == 1 && stream.Channels.Any(channel => channel.Site is not null),
                $"{profile.Name} is version 1 of the denoiser, which uses no geometry: a spike counts on every site that sees it."),
            (profile.Version > 1 && !profile.Detection.CountEachSite && PartsNeighbours(stream, size),
                "reference.groupSize (--group-size) puts neighbouring sites in different groups, so a spike between two groups counts in each."),
        ];
        List<string> texts = [];
        foreach (var (applies, text) in notes)
        {
            if (applies)
            {
                texts.Add(text);
            }
        }

        return texts;
    }

    private static bool PartsNeighbours(StreamInfo stream, int groupSize)
    {
        if (groupSize >= stream.ChannelCount || stream.Channels.All(channel => channel.Site is null))
        {
            return false;
        }

        var sites = new Geometry.SiteMap(stream.Channels);
        return Enumerable.Range(0, sites.Count).Any(channel => sites.NeighboursOf(channel)
            .Any(other => other.DistanceUm <= Tuning.Travel.NextDoorUm && other.Channel / groupSize != channel / groupSize));
    }

    /// <summary>Whether a change reaches filter states or delays, which a running engine cannot alter.</summary>
    public static bool NeedsNewEngine(DenoiserProfile a, DenoiserProfile b) => !SharesNoise(a, b) || Windows(a) != Windows(b);

    /// <summary>Whether the signal that meets the threshold is the same under both.</summary>
    public static bool SharesNoise(DenoiserProfile a, DenoiserProfile b) =>
        a.Version == b.Version && a.HopMs == b.HopMs && a.Filter == b.Filter && a.Reference == b.Reference && a.Detection.Method == b.Detection.Method;

    public static DenoiserProfile WithFrozenNoise(DenoiserProfile profile, float[] noiseUv) =>
        noiseUv.Length + profile.Detection.FrozenNoiseUv.Count == 0 ? profile : profile with { Detection = profile.Detection with { FrozenNoiseUv = noiseUv } };

    private static (bool, double, double, double, double, bool, bool, double, bool, double, double) Windows(DenoiserProfile profile) => (
        profile.Detection.CountEachSite,
        profile.Detection.CensorMs,
        profile.Detection.WaveformBeforeMs,
        profile.Detection.WaveformAfterMs,
        profile.Detection.NoiseWindowS,
        profile.Detection.NoiseFromQuietOnly,
        profile.CorrelationRejection.Enabled,
        profile.CorrelationRejection.WindowMs,
        profile.ArtifactGate.Enabled,
        profile.ArtifactGate.LookAheadMs,
        profile.Channels.FlatMs);

    private static void ValidateFilter(FilterSettings filter, double rateHz)
    {
        if (!(filter.HighHz < rateHz / 2))
        {
            throw new InputException(
                $"Profile: filter.highHz is {filter.HighHz} Hz, but must be below the Nyquist frequency of {rateHz / 2} Hz (half the sample rate); "
                + "check the rate, or give --profile a file such as "
                + $"{{\"filter\": {{\"lowHz\": {Math.Min(filter.LowHz, Math.Round(rateHz / 20))}, \"highHz\": {Math.Round(rateHz * 0.4)}}}}}.");
        }

        if (!(filter.LowHz > 0 && filter.LowHz < filter.HighHz))
        {
            throw new InputException($"Profile: filter.lowHz is {filter.LowHz} Hz; use a corner above 0 and below filter.highHz, {filter.HighHz} Hz.");
        }

        if (filter.NotchHz is not (0 or 50 or 60) || filter.NotchHz >= rateHz / 2)
        {
            throw new InputException($"Profile: filter.notchHz is {filter.NotchHz}; use 50 or 60, below the Nyquist frequency of {rateHz / 2} Hz, or 0 for no notch.");
        }

        Within("filter.order", filter.Order, 1, 8);
        Within("filter.lookAheadMs (--look-ahead-ms)", filter.LookAheadMs, 0, 10);
    }

    private static void ValidateBlanking(DenoiserProfile profile)
    {
        Within("blanking.durationMs", profile.Blanking.DurationMs, 0, 10_000);
        if (profile.Blanking.Markers.Any(string.IsNullOrWhiteSpace))
        {
            throw new InputException("Profile: blanking.markers holds an empty name; give the name of a digital line or a marker.");
        }

        if (profile.Version == 1 && profile.Blanking.Markers.Count > 0)
        {
            throw new InputException($"Profile: {profile.Name} is version 1 of the denoiser, which cannot blank markers; use default or closed-loop.");
        }
    }

    private static void ValidateChannels(DenoiserProfile profile, int channelCount)
    {
        foreach (int channel in profile.Channels.Bad)
        {
            Within("a channel in channels.bad (--bad-channels)", channel, 0, channelCount - 1);
        }

        foreach (int channel in profile.Channels.Good)
        {
            Within("a channel in channels.good", channel, 0, channelCount - 1);
            if (profile.Channels.Bad.Contains(channel))
            {
                throw new InputException($"Profile: channel {channel} is in both channels.bad and channels.good; keep it in one.");
            }
        }

        var frozen = profile.Detection.FrozenNoiseUv;
        if ((frozen.Count > 0 && frozen.Count != channelCount) || frozen.Any(uv => !(uv >= 0 && float.IsFinite(uv))))
        {
            throw new InputException($"Profile: detection.frozenNoiseUv has {frozen.Count} values; "
                + $"give none, or one of 0 or more for each of the {channelCount} channels.");
        }
    }

    private static void Within(string key, double value, double least, double most)
    {
        if (!(value >= least && value <= most))
        {
            throw new InputException($"Profile: {key} is {value}; use {least} to {most}.");
        }
    }
}
