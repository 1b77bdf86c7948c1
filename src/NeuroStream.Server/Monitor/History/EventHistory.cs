using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The latest lines of the log, and the moments that are marked on the traces.</summary>
internal sealed class EventHistory(LivePipeline pipeline) : IDisposable
{
    /// <summary>Each kind is counted alone, so that a run of trials or a restless channel pushes out no note.</summary>
    private const int MaxOfKind = 200;

    private readonly EventSubscription _events = pipeline.Subscribe(new EventSubscription());
    private readonly Dictionary<string, Queue<Line>> _byKind = [];

    public long LastId { get; private set; }

    public Line[] After(long id) => [.. _byKind.Values.SelectMany(lines => lines).Where(line => line.Id > id).OrderBy(line => line.Id)];

    public void CatchUp()
    {
        if (!_events.TryRead(out var batch))
        {
            return;
        }

        foreach (var line in batch.Items.Select(Describe).OfType<Line>())
        {
            if (!_byKind.TryGetValue(line.Kind, out var lines))
            {
                _byKind[line.Kind] = lines = new();
            }

            lines.Enqueue(line with { Id = ++LastId, At = DateTimeOffset.UtcNow });
            if (lines.Count > MaxOfKind)
            {
                lines.Dequeue();
            }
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
        WindowEvent window => new("info", window.Sample, window.Message),
        ProfileEvent changed => new("info", changed.Sample, Describe(changed.Profile)),
        UnitsEvent changed => new("info", changed.Sample, changed.Message),
        UnitStateEvent changed => new("unit", changed.Sample, changed.Message),
        LearningEvent { Status: { Stage: not LearningStage.Done } learning } => new("info", happened.Sample, learning.Message),
        StateEvent entered => new("info", entered.Sample, $"Source {entered.State.Label()}"),
        RecordingEvent recording =>
            new("info", recording.Sample, $"Recording {(recording.IsRecording ? "started" : "stopped")}: {Path.GetFileName(recording.Folder)}"),
        FaultEvent { IsActive: true } fault => new("fault", fault.Sample, fault.Fault.Message),
        FaultEvent over => new("info", over.Sample, $"Fault over: {over.Fault.Kind.Label().Replace('_', ' ')}"),
        _ => null,
    };

    internal sealed record Line(string Kind, long Sample, string Text, long? EndSample = null)
    {
        /// <summary>Rises through a run, so that a page that reconnects can skip what it has.</summary>
        public long Id { get; init; }

        public DateTimeOffset At { get; init; }
    }
}
