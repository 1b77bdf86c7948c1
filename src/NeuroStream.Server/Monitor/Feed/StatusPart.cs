using NeuroStream.Pipeline;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>What the status line, the alarms and the controls show.</summary>
internal static class StatusPart
{
    public static object Of(PipelineStatus status)
    {
        double rateHz = status.Stream?.SampleRateHz ?? 1;
        var detection = status.Profile.Detection;
        return new
        {
            status.State,
            status.IsLive,
            status.Faults,
            status.Notes,
            status.CanRecord,
            status.Gaps,
            TimeS = status.NextSample / rateHz,
            GapS = status.GapFrames / rateHz,
            SkippedS = status.SkippedFrames / rateHz,
            DelayMs = status.VerdictDelayMs + status.ProcessingDelayMs,
            Recording = status.Recording is { } recording
                ? new { recording.Folder, LengthS = recording.Frames / rateHz, LostS = recording.LostFrames / rateHz, recording.MinutesLeft }
                : null,
            Profile = new { status.Profile.Name, detection.ThresholdSigma, detection.Frozen, detection.Polarity, status.Profile.Channels.Bad, status.Profile.Channels.Good },
        };
    }
}
