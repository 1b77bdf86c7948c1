using NeuroStream.Pipeline.Clocks;
using Prometheus;

namespace NeuroStream.Server;

/// <summary>The second clock in the status and among the metrics.</summary>
internal static class ClockReports
{
    public static V1.SecondClock Message(LiveClockStatus clock)
    {
        var message = new V1.SecondClock
        {
            Tied = clock.IsTied,
            Pairs = clock.Pairs,
            MissedHere = clock.MissedHere,
            MissedThere = clock.MissedThere,
            Placed = clock.Placed,
            Waiting = clock.Waiting,
            Unplaced = clock.Unplaced,
        };
        if (clock.Fit is { } fit)
        {
            message.ResidualUs = fit.ResidualUs;
            message.LastPairAgeS = fit.LastPairAgeS;
            message.DriftPpm = fit.DriftPpm;
        }

        return message;
    }

    public static void Update(MetricFactory metrics, LiveClockStatus? clock)
    {
        if (clock is null)
        {
            return;
        }

        const string Prefix = "neurostream_second_clock";
        metrics.CreateGauge($"{Prefix}_tied", "1 while the other device's events can be placed.").Set(clock.IsTied ? 1 : 0);
        metrics.CreateGauge($"{Prefix}_residual_seconds", "The RMS distance of the last sync edges from where they were expected.")
            .Set(clock.Fit?.ResidualUs / 1e6 ?? double.NaN);
        metrics.CreateGauge($"{Prefix}_last_pair_age_seconds", "Signal since the last sync edge that both devices saw.")
            .Set(clock.Fit?.LastPairAgeS ?? double.NaN);
        metrics.CreateCounter($"{Prefix}_pairs_total", "Sync edges that both devices saw.").IncTo(clock.Pairs);
        metrics.CreateCounter($"{Prefix}_unplaced_total", "Events that could not be placed, and became notes.").IncTo(clock.Unplaced);
    }
}
