using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>All that is needed to play the chosen stream.</summary>
internal sealed record StreamContent(
    IReadOnlyList<ChannelInfo> Channels, SampleFormat Format, Timeline Timeline, Func<IFrameReader> OpenReader)
{
    /// <summary>The rate, where reading the stream's clock showed the listed one to be wrong.</summary>
    public double? SampleRateHz { get; init; }
}

/// <summary>A stream that a format found. <paramref name="Load"/> runs only if it is chosen, and adds its events and warnings to the catalog.</summary>
internal sealed record StoredStream(string Name, int ChannelCount, long FrameCount, double SampleRateHz, Func<StreamContent> Load)
{
    /// <summary>False for auxiliary, analog and digital inputs, which are read only when asked for.</summary>
    public bool IsElectrodes { get; init; } = true;

    /// <summary>A longer name, in parts divided by slashes, by which the stream may also be asked for.</summary>
    public string FullName { get; init; } = Name;
}

/// <summary>What a format found in one recording. It chooses the stream and settles its scale in the same way for every format.</summary>
internal sealed class StreamCatalog(string format, string path, RecordingOptions options)
{
    private bool _usedGivenScale;
    private InputException? _firstFault;

    public List<StoredStream> Streams { get; } = [];

    public List<string> Warnings { get; } = [];

    public MarkerList Markers { get; } = new();

    /// <summary>The stream to prefer when the user names none, because the path was one of its files.</summary>
    public Func<StoredStream, bool>? Prefers { get; set; }

    /// <summary>True for a format whose layout is the user's to give.</summary>
    public bool TakesLayout { get; init; }

    // An overruling scale is applied later, to whatever stands here.
    private double? GivenScale =>
        options.OverrulingMicrovoltsPerStep is null ? options.MicrovoltsPerStep ?? options.FallbackMicrovoltsPerStep : 1;

    /// <summary>As <see cref="StreamInfo.CheckLimits"/>, but the refusal of a stream that is merely slow has that as its cause.</summary>
    public static void CheckLimits(string place, string stream, long channelCount, double rateHz)
    {
        try
        {
            StreamInfo.CheckLimits(place, channelCount, rateHz);
        }
        catch (InputException error) when (rateHz is > 0 and < StreamInfo.MinRateHz)
        {
            throw new InputException(error.Message, new SlowStreamException(stream, rateHz));
        }
    }

    /// <summary>Whether the user named a stream whose name ends so.</summary>
    public bool AsksFor(string ending) => options.Stream?.EndsWith(ending, StringComparison.OrdinalIgnoreCase) ?? false;

    /// <summary>The scale of a stream that stores none: the user's, or else an assumption that is said out loud.</summary>
    public double AssumeScale(double microvoltsPerStep, string assumption)
    {
        if (GivenScale is null)
        {
            Warnings.Add($"No unit is stored; assuming {assumption}. Give --uv-per-step to change that.");
        }

        _usedGivenScale = true;
        return GivenScale ?? microvoltsPerStep;
    }

    /// <summary>The user's scale, for a stream whose own cannot be guessed.</summary>
    public double AskScale(string reason)
    {
        _usedGivenScale = true;
        return GivenScale ?? throw new InputException($"{path}: {reason}; give the microvolts of one step with --uv-per-step.");
    }

    /// <summary>The stored scale if it is usable, and otherwise the user's.</summary>
    public double StoredScale(double? microvoltsPerStep, string channel) =>
        microvoltsPerStep is { } scale && float.IsNormal((float)scale) ? scale : AskScale($"{channel} has no usable gain");

    /// <summary>What is wrong with a recording's own positions does not matter once the user gives others.</summary>
    public void WarnOfGeometry(string warning)
    {
        if (options.Probe is null)
        {
            Warnings.Add(warning);
        }
    }

    /// <summary>Reads a part that the rest can do without. Its damage is a warning, or the error if no stream is left.</summary>
    public void Optional(Action read)
    {
        try
        {
            read();
        }
        catch (InputException error)
        {
            _firstFault ??= error;
            Warnings.Add($"Left out: {error.Message}");
        }
    }

    public Recording Open()
    {
        if (Streams.Count == 0)
        {
            throw _firstFault ?? new InputException(
                $"{path} holds no continuous signal; check that the recording was copied in full. {Warnings.FirstOrDefault()}".TrimEnd());
        }

        Streams.Sort((left, right) => left.IsElectrodes != right.IsElectrodes
            ? (left.IsElectrodes ? -1 : 1)
            : Folder.NaturalOrder.Compare(left.Name, right.Name));
        var stream = options.Stream is null ? ChooseDefault() : ChooseNamed(options.Stream);
        try
        {
            return Open(stream);
        }
        catch (InputException error) when (error.Message.StartsWith($"{stream.Name}: ", StringComparison.Ordinal))
        {
            throw new InputException($"{path}: {error.Message}", error);
        }
    }

    private static string[] Parts(string name) => name.Split(['/', '\\', '#'], StringSplitOptions.RemoveEmptyEntries);

    private static bool HasParts(StoredStream stream, string[] wanted)
    {
        int matched = 0;
        foreach (string part in Parts(stream.FullName))
        {
            matched += matched < wanted.Length && part.Equals(wanted[matched], StringComparison.OrdinalIgnoreCase) ? 1 : 0;
        }

        return matched == wanted.Length;
    }

    /// <summary>To four digits, so that probes whose calibrated rates differ a little count as equally fast.</summary>
    private static double Nominal(double rateHz)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(rateHz)) - 3);
        return Math.Round(Math.Round(rateHz / unit) * unit, 6);
    }

    private static string Names(IEnumerable<StoredStream> streams) => Wording.List(streams.Select(stream => stream.Name));

    private Recording Open(StoredStream stream)
    {
        CheckLimits($"{path}: {stream.Name}", stream.Name, stream.ChannelCount, stream.SampleRateHz);
        var content = stream.Load();
        var timeline = content.Timeline;
        if (timeline.FrameCount <= 0)
        {
            throw new InputException($"{path}: {stream.Name} holds no whole frame; check that the recording was copied in full.");
        }

        var info = new StreamInfo(stream.Name, content.SampleRateHz ?? stream.SampleRateHz, content.Channels, content.Format);
        var markers = Markers.Finish(timeline.EndSample, Warnings);
        (long Sample, long Frames)[] gaps = [.. timeline.Gaps()];
        if (gaps.Length > 0)
        {
            long missing = timeline.EndSample - timeline.FrameCount;
            Warnings.Add($"{Wording.Count(missing, "frame")} missing in {Wording.Count(gaps.Length, "gap")}, first at sample {gaps[0].Sample}.");
        }

        WarnOfUnusedOptions(info);
        bool isAssumed = _usedGivenScale && options.OverrulingMicrovoltsPerStep is null;
        string scaleOption = isAssumed ? "--uv-per-step" : "--overrule-uv-per-step";
        return new(format, info, timeline.FrameCount, () => new TimelineSource(info, markers, timeline, content.OpenReader()))
        {
            Streams =
            [
                .. Streams.Select(each => ReferenceEquals(each, stream)
                    ? new StreamSummary(each.Name, each.ChannelCount, timeline.FrameCount, info.SampleRateHz)
                    : new StreamSummary(each.Name, each.ChannelCount, each.FrameCount, each.SampleRateHz)),
            ],
            ScaleOption = stream.IsElectrodes ? scaleOption : null,
            Markers = markers,
            Gaps = gaps,
            Warnings = [.. Warnings.Distinct()],
        };
    }

    private StoredStream ChooseDefault()
    {
        var named = Streams.FindAll(stream => Prefers?.Invoke(stream) ?? false);
        var candidates = named.Count > 0 ? named : Streams.FindAll(stream => stream.IsElectrodes);
        var chosen = candidates is [var only] ? only : candidates
            .OrderByDescending(stream => stream.IsElectrodes)
            .ThenByDescending(stream => stream.FrameCount > 0)
            .ThenByDescending(stream => Nominal(stream.SampleRateHz))
            .ThenByDescending(stream => stream.ChannelCount)
            .FirstOrDefault()
            ?? throw new InputException($"{path} holds no electrode stream; to read another signal, give --stream one of: {Names(Streams)}.");
        var rivals = candidates.FindAll(
            stream => !ReferenceEquals(stream, chosen) && stream.IsElectrodes && stream.SampleRateHz > 0.99 * chosen.SampleRateHz);
        if (rivals.Count > 0)
        {
            Warnings.Add($"Reading {chosen.Name} only; --stream picks another: {Names(rivals)}.");
        }

        return chosen;
    }

    private StoredStream ChooseNamed(string name)
    {
        var matches = Streams.FindAll(stream => stream.Name == name) is [_, ..] exact ? exact : Streams.FindAll(stream => HasParts(stream, Parts(name)));
        return (matches.Count > 1 && matches.FindAll(stream => stream.IsElectrodes) is [_] electrodes ? electrodes : matches) switch
        {
            [var only] => only,
            [] => throw new InputException($"{path} has no stream \"{name}\"; give --stream one of: {Names(Streams)}."),
            _ => throw new InputException($"{path} has several streams that match \"{name}\"; give --stream one of: {Names(matches)}."),
        };
    }

    private void WarnOfUnusedOptions(StreamInfo info)
    {
        if (options.Channels is { } channels && channels != info.ChannelCount)
        {
            Warnings.Add($"Ignoring --channels {channels}: the recording says {info.ChannelCount}.");
        }

        if (options.SampleRateHz is { } rateHz && rateHz != info.SampleRateHz)
        {
            Warnings.Add($"Ignoring --rate {rateHz}: the recording says {info.SampleRateHz} Hz.");
        }

        if (options.MicrovoltsPerStep is { } scale && !_usedGivenScale && (float)scale != info.Scales[0])
        {
            Warnings.Add($"Ignoring --uv-per-step {scale}: the recording says {info.Scales[0]} µV. "
                + "To replace that, give --overrule-uv-per-step.");
        }

        if (!TakesLayout && (options.SampleType is not null || options.HeaderBytes is not null))
        {
            Warnings.Add("Ignoring --sample-type and --header-bytes: the recording has a header that says how to read it.");
        }
    }
}
