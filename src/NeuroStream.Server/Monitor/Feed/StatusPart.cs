using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Rules;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>What the status line, the alarms and the controls show.</summary>
internal sealed class StatusPart(LivePipeline pipeline)
{
    private readonly DiskForecast _disk = new(pipeline.Settings.Recording);

    public static object Describe(DenoiserProfile profile) => new
    {
        profile.Name,
        profile.Detection.Method,
        profile.Detection.ThresholdSigma,
        profile.Detection.Frozen,
        profile.Detection.Polarity,
        profile.Channels.Bad,
        profile.Channels.Good,
    };

    public object Read()
    {
        var status = pipeline.Status();
        double? minutesLeft = status.Recording is { } present ? present.MinutesLeft : _disk.MinutesLeft(status.Stream);
        double rateHz = status.Stream?.SampleRateHz ?? 1;
        return new
        {
            status.State,
            status.IsLive,
            status.Faults,
            status.Notes,
            status.CanRecord,
            status.Gaps,
            MinutesLeft = minutesLeft,
            IsDiskLow = minutesLeft < pipeline.Settings.Recording.LowDiskMinutes,
            TimeS = status.NextSample / rateHz,
            GapS = status.GapFrames / rateHz,
            SkippedS = status.SkippedFrames / rateHz,
            DelayMs = status.VerdictDelayMs + status.ProcessingDelayMs,
            Recording = status.Recording is { } recording
                ? new { recording.Folder, LengthS = recording.Frames / rateHz, LostS = recording.LostFrames / rateHz }
                : null,
            Profile = Describe(status.Profile),
            Sorting = UnitFeed.Summary(status.Sorting),
            Loop = pipeline.Loop is { IsInUse: true } loop ? Describe(loop.Status()) : null,
        };
    }

    private static object Describe(LoopStatus loop) => new
    {
        loop.WhyDisarmed,
        loop.IsAtFault,
        loop.Total,
        loop.Limits.MaxTotal,
        loop.Notes,
        Rules = loop.Rules.Select(rule => new
        {
            rule.Settings.Name,
            Output = rule.Output.Name,
            Fired = rule.Counts[TriggerOutcome.Fired],
            Sham = rule.Counts[TriggerOutcome.Sham],
            Refused = rule.Counts.Refusals.Select(refusal => new { Reason = refusal.Key, Count = refusal.Value }),
        }),
    };
}
