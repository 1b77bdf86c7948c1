using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

internal sealed record LiveSettings
{
    public DenoiserProfile Profile { get; init; } = DenoiserProfile.Default;

    /// <summary>Replaces <see cref="Profile"/> when the source is open, and so the channels' names are known.</summary>
    public ProfileChoice? ProfileChoice { get; init; }

    /// <summary>Whether the user named the profile's trial window, which is otherwise fitted to the trials. Null to leave it unwatched.</summary>
    public bool? IsWindowNamed { get; init; }

    /// <summary>The units to sort spikes into from the first sample; null for none.</summary>
    public UnitSet? Units { get; init; }

    /// <summary>The most frames read at a time; by default, a millisecond's worth.</summary>
    public int? BlockFrames { get; init; }

    /// <summary>How fast a source without a clock of its own plays; infinity for as fast as the pipeline goes.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>Wait for <see cref="LivePipeline.StartAcquisition"/>, so that clients can subscribe before the first sample.</summary>
    public bool StartStopped { get; init; }

    /// <summary>A source that gives nothing for this long is at fault.</summary>
    public double SilenceMs { get; init; } = 800;

    public TrialTriggerSettings? Trigger { get; init; }

    /// <summary>Null unless another device's clock is to be tied to the stream.</summary>
    public Clocks.SyncSettings? Sync { get; init; }

    /// <summary>Tells the operator how that goes, and must not wait.</summary>
    public Action<string> SyncLog { get; init; } = _ => { };

    public RecordingSettings Recording { get; init; } = new();

    /// <summary>What all subscriptions together may hold.</summary>
    internal long ClientBytes { get; init; } = MemoryBudget.ClientBytes;

    /// <summary>Runs on the denoiser's thread before each block. Tests stall it or throw from it.</summary>
    internal Action<SignalBlock>? BeforeDenoising { get; init; }

    /// <summary>Tests that feed a device by hand turn this off, or all its samples would be a backlog of unknown age.</summary>
    internal bool SourceKeepsTime { get; init; } = true;

    public LiveSettings For(StreamInfo stream) => ProfileChoice is null ? this : this with { Profile = ProfileChoice.For(stream) };
}
