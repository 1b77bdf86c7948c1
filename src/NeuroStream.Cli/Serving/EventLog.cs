using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Cli;

/// <summary>Tells the operator what happens to the service.</summary>
internal static class EventLog
{
    private const int MostHealthLines = 8;

    public static async Task RunAsync(LivePipeline pipeline, EventSubscription events)
    {
        try
        {
            while (await events.WaitAsync())
            {
                if (events.TryRead(out var batch))
                {
                    Write(batch.Items, pipeline);
                }
            }
        }
        catch (PipelineStateException)
        {
            // The source's failure came as a fault just before.
        }
    }

    private static void Write(IReadOnlyList<PipelineEvent> events, LivePipeline pipeline)
    {
        int healthChanges = 0;
        foreach (var happened in events)
        {
            // A failure to start is the command's own error, and is not said twice.
            bool isSaidElsewhere = happened is FaultEvent { Fault.Kind: FaultKind.SourceFailed } && !pipeline.Ready.IsCompletedSuccessfully;
            if (!isSaidElsewhere && (happened is not HealthEvent || ++healthChanges <= MostHealthLines) && Describe(happened, pipeline.Stream) is { } line)
            {
                BackgroundLog.Note(line);
            }
        }

        if (healthChanges > MostHealthLines)
        {
            BackgroundLog.Note($"{healthChanges - MostHealthLines} more channels changed their health; see watch.");
        }
    }

    private static string? Describe(PipelineEvent happened, StreamInfo? stream) => happened switch
    {
        GapEvent(var gap) => $"warning: a gap of {(gap.IsEstimate ? "about " : "")}{gap.FrameCount} frames at sample {gap.StartSample}: {gap.Cause}",
        HealthEvent(var change) =>
            $"{ChannelList.Label(stream!, change.Channel)} from sample {change.Sample}: {change.Health.Label().Replace('_', ' ')}",
        WindowEvent window => $"{(window.IsWarning ? "warning" : "note")}: {window.Message}",
        ProfileEvent changed => $"The profile was changed, from sample {changed.Sample}.",
        UnitsEvent changed => $"From sample {changed.Sample}: {changed.Message}",
        UnitStateEvent { State: UnitState.BeingLost } changed => $"warning: {changed.Message}",
        LearningEvent { Status: { Stage: LearningStage.Failed } failed } => $"warning: {failed.Message}",
        LearningEvent { Status: { IsUnderWay: true } learning } => learning.Message,
        StateEvent { State: PipelineState.Running } changed => $"Acquiring from sample {changed.Sample}.",
        StateEvent { State: not PipelineState.Failed } changed => $"Acquisition {changed.State.Label()} at sample {changed.Sample}.",
        RecordingEvent { IsRecording: true } began => $"Recording to {began.Folder} from sample {began.Sample}.",
        RecordingEvent ended => $"Closed {ended.Folder} at sample {ended.Sample}.",
        FaultEvent { IsActive: true, Fault: var fault } => $"{(fault.IsSevere ? "FAULT" : "warning")}: {fault.Message}",
        FaultEvent over => $"Over: {over.Fault.Kind.Label().Replace('_', ' ')}.",
        _ => null,
    };
}
