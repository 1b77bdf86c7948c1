using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>Lines for the page's log, and the moments that it marks on the traces.</summary>
internal sealed class EventFeed(LivePipeline pipeline) : IDisposable
{
    /// <summary>As many as the page keeps.</summary>
    private const int MaxEvents = 200;

    private readonly EventSubscription _events = pipeline.Subscribe(new EventSubscription());

    public void Write(FrameWriter frame)
    {
        if (_events.TryRead(out var batch) && batch.Items.Select(Describe).OfType<Line>().TakeLast(MaxEvents).ToArray() is { Length: > 0 } lines)
        {
            frame.Add("events", lines);
        }
    }

    public void Dispose() => _events.Dispose();

    private static string Describe(DenoiserProfile profile) =>
        $"Profile {profile.Name}, threshold {profile.Detection.ThresholdSigma} σ{(profile.Detection.Frozen ? ", frozen" : "")}";

    private Line? Describe(PipelineEvent happened) => happened switch
    {
        MarkerEvent { Marker: { Kind: MarkerKind.Trial } trial } => new("trial", trial.Sample, ""),
        MarkerEvent { Marker: { Kind: MarkerKind.Note } note } => new("note", note.Sample, note.Name),
        GapEvent { Gap: var gap } =>
            new("gap", gap.StartSample, $"Gap of {1000 * (gap.EndSample - gap.StartSample) / pipeline.Stream!.SampleRateHz:0.#} ms", gap.EndSample),
        HealthEvent { Change: var change } =>
            new("info", change.Sample, $"{pipeline.Stream!.Channels[change.Channel].Name}: {change.Health.Label().Replace('_', ' ')}"),
        ProfileEvent changed => new("info", changed.Sample, Describe(changed.Profile)),
        StateEvent entered => new("info", entered.Sample, $"Source {entered.State.Label()}"),
        RecordingEvent recording =>
            new("info", recording.Sample, $"Recording {(recording.IsRecording ? "started" : "stopped")}: {Path.GetFileName(recording.Folder)}"),
        FaultEvent { IsActive: true } fault => new("fault", fault.Sample, fault.Fault.Message),
        FaultEvent over => new("info", over.Sample, $"Fault over: {over.Fault.Kind.Label().Replace('_', ' ')}"),
        _ => null,
    };

    private sealed record Line(string Kind, long Sample, string Text, long? EndSample = null);
}
