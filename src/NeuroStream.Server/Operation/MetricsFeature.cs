using Microsoft.AspNetCore.Builder;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Rules;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;
using Prometheus;

namespace NeuroStream.Server;

/// <summary>Prometheus metrics at <c>/metrics</c>. All but the delay are read from the status when they are scraped.</summary>
internal sealed class MetricsFeature : IServerFeature
{
    private static readonly double[] s_delayBucketsS = [0.00005, 0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.05, 0.25, 1];

    /// <summary>These series exist from the first scrape, so that an alert sees their first rise. Any other appears with its first client.</summary>
    private static readonly string[] s_usualUnits = ["spikes", "bins", "frames", "events", "trials"];

    public void Map(WebApplication app, ServerContext context)
    {
        // Built at the first scrape, so that a rig without Prometheus pays nothing.
        var registry = new Lazy<CollectorRegistry>(() => Build(context));
        app.MapGet("/metrics", http =>
        {
            http.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
            return registry.Value.CollectAndExportAsTextAsync(http.Response.Body, http.RequestAborted);
        }).Needs(Permission.Read);
    }

    private static CollectorRegistry Build(ServerContext context)
    {
        var registry = Metrics.NewCustomRegistry();
        var metrics = Metrics.WithCustomRegistry(registry);
        DotNetStats.Register(registry);
        context.Pipeline.Delay.Measured += metrics.CreateHistogram(
            "neurostream_processing_delay_seconds", "From a block's arrival to its spikes being queued for clients.",
            new HistogramConfiguration { Buckets = s_delayBucketsS }).Observe;
        var missed = metrics.CreateCounter("neurostream_client_dropped_total", "What slow clients have missed.", "unit");
        Array.ForEach(s_usualUnits, unit => missed.WithLabels(unit).Publish());
        registry.AddBeforeCollectCallback(() =>
        {
            var status = context.Pipeline.Status();
            UpdateSignal(metrics, status);
            UpdateRecording(metrics, status.Recording);
            ClockReports.Update(metrics, status.SecondClock);
            UpdateUnits(metrics, status.Sorting);
            UpdateStates(metrics, status, context.Pipeline.Channels());
            UpdateRules(metrics, context.Pipeline.Loop?.Status());
            metrics.CreateGauge("neurostream_clients", "Open streams.").Set(context.Clients.Count);
            foreach (var (unit, dropped) in context.Pipeline.CountDropped())
            {
                missed.WithLabels(unit).IncTo(dropped);
            }
        });
        return registry;
    }

    private static void UpdateSignal(MetricFactory metrics, PipelineStatus status)
    {
        metrics.CreateCounter("neurostream_frames_total", "Frames acquired.").IncTo(status.Frames);
        metrics.CreateCounter("neurostream_gaps_total", "Gaps in the source.").IncTo(status.Gaps);
        metrics.CreateCounter("neurostream_gap_frames_total", "Frames that the source lost.").IncTo(status.GapFrames);
        metrics.CreateCounter("neurostream_denoiser_skipped_frames_total", "Frames acquired but not denoised.").IncTo(status.SkippedFrames);
        metrics.CreateCounter("neurostream_spikes_total", "Accepted spikes.").IncTo(status.Spikes);
        metrics.CreateCounter("neurostream_copies_total", "Spikes seen again on a neighbouring site.").IncTo(status.Copies);
        metrics.CreateCounter("neurostream_rejected_events_total", "Events detected and rejected.").IncTo(status.RejectedEvents);
        metrics.CreateCounter("neurostream_trials_total", "Trials whose window has ended.").IncTo(status.Trials);
        metrics.CreateGauge("neurostream_clock_drift_ratio", "How much faster the device's clock runs than this machine's.").Set(status.ClockDriftPpm / 1e6);
        metrics.CreateGauge("neurostream_denoiser_queue_seconds", "Signal that waits for the denoiser.")
            .Set(status.BacklogFrames / (status.Stream?.SampleRateHz ?? 1));
    }

    private static void UpdateRecording(MetricFactory metrics, RecordingStatus? recording)
    {
        metrics.CreateGauge("neurostream_recording", "1 while recording.").Set(recording is null ? 0 : 1);
        metrics.CreateGauge("neurostream_recording_frames", "Frames in the present recording.").Set(recording?.Frames ?? 0);
        metrics.CreateGauge("neurostream_recording_lost_frames", "Frames that the present recording lost to a slow disk.").Set(recording?.LostFrames ?? 0);
        metrics.CreateGauge("neurostream_recorder_queue_bytes", "Signal that waits for the disk.").Set(recording?.QueuedBytes ?? 0);
        metrics.CreateGauge("neurostream_recorder_queue_ratio", "The share of the queue to the disk that is in use.").Set(recording?.QueueFill ?? 0);
        metrics.CreateGauge("neurostream_disk_free_bytes", "Room on the recording's disk; NaN when not recording.").Set(recording?.FreeBytes ?? double.NaN);
        metrics.CreateGauge("neurostream_disk_left_seconds", "How much more signal that would hold.").Set((60 * recording?.MinutesLeft) ?? double.NaN);
    }

    private static void UpdateUnits(MetricFactory metrics, SortingStatus sorting)
    {
        metrics.CreateCounter("neurostream_sorted_spikes_total", "Accepted spikes that were given to a unit.").IncTo(sorting.SortedSpikes);
        metrics.CreateGauge("neurostream_learning_units", "1 while units are being learnt.").Set(sorting.Learning is { IsUnderWay: true } ? 1 : 0);
        SetEach<UnitState>(metrics.CreateGauge("neurostream_units", "Units in use, by state.", "state"), state => sorting.NumbersIn(state).Count());
    }

    private static void UpdateStates(MetricFactory metrics, PipelineStatus status, ChannelStatus[] channels)
    {
        metrics.CreateGauge("neurostream_healthy", "1 while the health check passes.").Set(status.Trouble is null ? 1 : 0);
        SetEach<PipelineState>(metrics.CreateGauge("neurostream_state", "1 for what acquisition is doing.", "state"), state => state == status.State ? 1 : 0);
        SetEach<FaultKind>(
            metrics.CreateGauge("neurostream_fault", "1 while this fault holds.", "kind"), kind => status.Faults.Count(fault => fault.Kind == kind));
        metrics.CreateGauge("neurostream_channels_pointing_other_way", "Channels whose spikes detection.polarity leaves out.")
            .Set(channels.Count(channel => channel.PointsOtherWay));
        SetEach<ChannelHealth>(
            metrics.CreateGauge("neurostream_channels", "Channels by health.", "health"), health => channels.Count(channel => channel.Health == health));
    }

    private static void UpdateRules(MetricFactory metrics, LoopStatus? loop)
    {
        metrics.CreateGauge("neurostream_armed", "1 while closed-loop rules may fire.").Set(loop?.IsArmed == true ? 1 : 0);
        metrics.CreateGauge("neurostream_triggers_left", "Triggers that the limit on the total still allows.")
            .Set(loop is null ? double.NaN : Math.Max(0, loop.Limits.MaxTotal - loop.Total));
        var decisions = metrics.CreateCounter("neurostream_decisions_total", "What came of each rule's matches.", "rule", "outcome");
        foreach (var rule in loop?.Rules ?? [])
        {
            Array.ForEach(Enum.GetValues<TriggerOutcome>(), outcome => decisions.WithLabels(rule.Settings.Name, outcome.Label()).IncTo(rule.Counts[outcome]));
        }
    }

    private static void SetEach<T>(Gauge gauge, Func<T, int> value)
        where T : struct, Enum => Array.ForEach(Enum.GetValues<T>(), member => gauge.WithLabels(member.Label()).Set(value(member)));
}
