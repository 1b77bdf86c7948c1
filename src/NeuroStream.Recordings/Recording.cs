using NeuroStream.Recordings.Probes;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>What the user must say where a file does not.</summary>
public sealed record RecordingOptions
{
    /// <summary>The stream to read; by default the electrode stream of the highest rate.</summary>
    public string? Stream { get; init; }

    /// <summary>The channel count of a headerless file.</summary>
    public int? Channels { get; init; }

    /// <summary>The sample rate of a headerless file.</summary>
    public double? SampleRateHz { get; init; }

    /// <summary>The scale of a file that stores none.</summary>
    public double? MicrovoltsPerStep { get; init; }

    /// <summary>A scale for every channel of the stream, in place of the one that the file stores.</summary>
    public double? OverrulingMicrovoltsPerStep { get; init; }

    /// <summary>The type of a headerless file's samples by its NumPy name, such as uint16 or float32; by default int16.</summary>
    public string? SampleType { get; init; }

    /// <summary>The bytes to skip before a headerless file's first frame.</summary>
    public long? HeaderBytes { get; init; }

    /// <summary>As <see cref="MicrovoltsPerStep"/>, but giving way to a gain that is stated beside a headerless file.</summary>
    internal double? FallbackMicrovoltsPerStep { get; init; }

    /// <summary>False for a signal that is from no electrode, such as a stimulus.</summary>
    internal bool JudgesScale { get; init; } = true;

    /// <summary>Where the electrodes are, in place of what the recording says.</summary>
    internal Probe? Probe { get; init; }
}

/// <summary>One of a recording's streams, whether or not it is the chosen one.</summary>
public sealed record StreamSummary(string Name, int ChannelCount, long FrameCount, double SampleRateHz);

/// <summary>A file or folder of any known format, with one of its streams chosen.</summary>
public sealed partial class Recording
{
    private Func<ISignalSource> _openSource;

    internal Recording(string format, StreamInfo info, long frameCount, Func<ISignalSource> openSource)
    {
        Format = format;
        Info = info;
        FrameCount = frameCount;
        Streams = [new(info.Name, info.ChannelCount, frameCount, info.SampleRateHz)];
        _openSource = openSource;
    }

    /// <summary>The format's name, for people.</summary>
    public string Format { get; }

    /// <summary>The chosen stream.</summary>
    public StreamInfo Info { get; private set; }

    /// <summary>Frames stored in the chosen stream; gaps do not count.</summary>
    public long FrameCount { get; }

    public IReadOnlyList<StreamSummary> Streams { get; internal init; }

    /// <summary>Events and trials in order of sample, on the chosen stream's clock.</summary>
    public IReadOnlyList<Marker> Markers { get; internal init; } = [];

    /// <summary>What was damaged, left out or assumed. Show these to the user.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];

    /// <summary>A session's <c>subject</c>, <c>experimenter</c> and free fields.</summary>
    internal IReadOnlyDictionary<string, string> Metadata { get; init; } = SessionMetadata.None;

    /// <summary>What was done to a session's live denoiser, in order, on this recording's clock.</summary>
    internal IReadOnlyList<DenoiserEntry> DenoiserSteps { get; init; } = [];

    /// <summary>The first missing sample and the length of each gap in the chosen stream.</summary>
    internal IReadOnlyList<(long Sample, long Frames)> Gaps { get; init; } = [];

    /// <summary>The sample after the last one: the stored frames and the gaps between them.</summary>
    internal long EndSample => FrameCount + Gaps.Sum(gap => gap.Frames);

    /// <summary>Reads the chosen stream from its start. Each block carries the <see cref="Markers"/> up to its end.</summary>
    public ISignalSource OpenSource() => _openSource();

    private Recording Fit(Probe? probe)
    {
        if (probe is not null)
        {
            var openPlain = _openSource;
            Info = probe.Fit(Info, warning => Warnings = [.. Warnings, warning]);
            _openSource = () => new DescribedSource(openPlain(), Info);
        }

        return this;
    }
}
