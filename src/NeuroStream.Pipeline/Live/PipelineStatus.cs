using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

internal enum PipelineState
{
    /// <summary>The source has not yet said what it holds.</summary>
    Connecting,
    Running,

    /// <summary>Stopped by the operator: a file waits, and a device's samples are thrown away.</summary>
    Stopped,
    Ended,
    Failed,
}

internal enum FaultKind
{
    SourceSilent,
    SourceFailed,
    DenoiserBehind,
    DenoiserFailed,
    DiskSlow,
    DiskLow,
    RecordingGap,
    RecordingFailed,
}

internal sealed record Fault(FaultKind Kind, string Message)
{
    /// <summary>True when signal or spikes are being lost; false for a warning.</summary>
    public bool IsSevere => Kind is not (FaultKind.DenoiserBehind or FaultKind.DiskSlow or FaultKind.DiskLow);
}

/// <summary>The service cannot do what was asked in its present state. The message says what to do first.</summary>
internal sealed class PipelineStateException(string message, Exception? cause = null) : Exception(message, cause);

internal sealed record RecordingStatus(string Folder, long FirstSample)
{
    /// <summary>Frames handed to the disk.</summary>
    public long Frames { get; init; }

    /// <summary>Frames lost because the disk was too slow for too long. They are gaps in the recording.</summary>
    public long LostFrames { get; init; }

    public long QueuedBytes { get; init; }

    /// <summary>The share of the queue to the disk that is in use.</summary>
    public double QueueFill { get; init; }

    /// <summary>Null where the file system does not say.</summary>
    public long? FreeBytes { get; init; }

    public double? MinutesLeft { get; init; }
}

/// <summary>A running service at one moment. Counts are since it started.</summary>
internal sealed record PipelineStatus(PipelineState State, DenoiserProfile Profile, IReadOnlyList<Fault> Faults)
{
    /// <summary>Null while connecting.</summary>
    public StreamInfo? Stream { get; init; }

    public bool IsLive { get; init; }

    /// <summary>Frames acquired; gaps do not count.</summary>
    public long Frames { get; init; }

    /// <summary>The present: the sample after the last one acquired.</summary>
    public long NextSample { get; init; }

    /// <summary>The sample after the last one that the denoiser has dealt with.</summary>
    public long DenoisedUpTo { get; init; }

    public long SettledSample { get; init; }

    public long Gaps { get; init; }

    public long GapFrames { get; init; }

    /// <summary>Frames acquired that the denoiser never saw, being behind or broken.</summary>
    public long SkippedFrames { get; init; }

    /// <summary>Frames waiting for the denoiser.</summary>
    public long BacklogFrames { get; init; }

    public long Spikes { get; init; }

    /// <summary>Spikes seen again on a neighbouring site.</summary>
    public long Copies { get; init; }

    public SortingStatus Sorting { get; init; } = SortingStatus.None;

    public long RejectedEvents { get; init; }

    public long Trials { get; init; }

    /// <summary>The longest wait, in signal time, from a trough to its verdict.</summary>
    public double VerdictDelayMs { get; init; }

    /// <summary>The mean time from a block's arrival to its spikes being queued for clients, over the last second.</summary>
    public double ProcessingDelayMs { get; init; }

    /// <summary>How much faster a device's clock runs than this machine's; NaN for a file, and until it is known.</summary>
    public double ClockDriftPpm { get; init; } = double.NaN;

    /// <summary>Null without a sync line.</summary>
    public Clocks.LiveClockStatus? SecondClock { get; init; }

    public int Subscriptions { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Null when not recording.</summary>
    public RecordingStatus? Recording { get; init; }

    public bool CanRecord { get; init; }

    /// <summary>Why a health check should fail, or null. A file that has ended is no fault, but a device that has ended is.</summary>
    public string? Trouble => Faults.FirstOrDefault(fault => fault.IsSevere)?.Message ?? State switch
    {
        PipelineState.Connecting => "The source is not connected yet.",
        PipelineState.Ended when IsLive => "The source has ended.",
        _ => null,
    };
}
