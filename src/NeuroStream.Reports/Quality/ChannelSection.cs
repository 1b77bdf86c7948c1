using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Reports.Quality;

internal static class ChannelSection
{
    private const int ChannelsListed = 32;

    // In the order of ChannelHealth.
    private static readonly (string, Ink)[] s_healthKinds =
    [
        ("good", new(0xDDF0E8)), ("dead", Ink.Black), ("noisy", Ink.Red), ("hum", Ink.Orange), ("saturated", Ink.Purple), ("marked bad", Ink.Grey),
        ("open", Ink.Sky),
    ];

    public static void Add(ReportPage page, SessionSummary session, TimePlots time)
    {
        page.Section("Channels")
            .Figures(Bars(session, "Noise", "µV", channel => channel.NoiseUv), Bars(session, "Spike rate", "Hz", channel => channel.SpikeRateHz));
        if (session.ByChannel.Any(channel => channel.ExcludedShare > 0))
        {
            page.Figures(time.Categories("Health over time", time.Timeline.Health, s_healthKinds));
        }
        else
        {
            page.Text("Every channel was in use from start to end.");
        }

        page.Figures(NoiseOverTime(session, time),
            time.Map("Noise of each channel, against its own median", RelativeNoise(session, time.Timeline), "dB", (-6, 6), ColourMap.Diverging))
            .Note("Noise is the denoiser's running estimate of the SD, after filtering and referencing. "
                + "White is steady, and grey is left out or not yet known.");
        if (session.Channels <= ChannelsListed)
        {
            Table(page, session.ByChannel);
            return;
        }

        if (session.ByChannel.Where(NeedsALook).ToList() is { Count: > 0 } troubled)
        {
            Table(page.Subsection($"Channels that need a look: {Numbers.Count(troubled.Count)}"), troubled);
        }

        page.Folded($"All {session.Channels} channels", folded => Table(folded, session.ByChannel));
    }

    private static bool NeedsALook(ChannelSummary channel) => (HealthCell(channel).Tone != Tone.Pass && channel.Health != ChannelHealth.Open)
        || SessionRules.HasDrifted(channel) || SessionRules.KeepsArtifacts(channel) || channel.PointsOtherWay;

    private static Plot Bars(SessionSummary session, string title, string unit, Func<ChannelSummary, double> value)
    {
        var good = session.ByChannel.Where(channel => channel.Health == ChannelHealth.Good).ToList();
        var others = session.ByChannel.Where(channel => channel.Health != ChannelHealth.Good).Select(channel => (channel.Channel - 0.5, channel.Channel + 0.5));
        return new Plot(title, "Channel", unit) { Height = 220, XRange = (-0.7, session.Channels - 0.3), XTicks = TimePlots.ChannelTicks(session, 16) }
            .Shade(others, "left out", Ink.Red)
            .Bars(good.Select(channel => (double)channel.Channel), good.Select(value), session.Channels > 96 ? 1 : 0.8, ink: Ink.Blue);
    }

    private static Plot NoiseOverTime(SessionSummary session, TimePlots time)
    {
        var timeline = time.Timeline;
        return time.Lines("Noise over time", "µV")
            .Band(time.Centres, Across(0.05), Across(0.95), "nine channels in ten", Ink.Blue)
            .Line(time.Centres, Across(0.5), "median channel", Ink.Blue);

        IEnumerable<double> Across(double share) => time.Centres.Select((_, bin) => TimePlots.Quantile(
            Enumerable.Range(0, session.Channels).Where(channel => timeline.Health[channel, bin] == 0).Select(channel => timeline.NoiseUv[channel, bin]),
            share));
    }

    private static double[,] RelativeNoise(SessionSummary session, SessionTimeline timeline)
    {
        double[,] decibels = new double[session.Channels, timeline.HasGap.Length];
        foreach (var channel in session.ByChannel)
        {
            for (int bin = 0, row = channel.Channel; bin < timeline.HasGap.Length; bin++)
            {
                decibels[row, bin] = timeline.Health[row, bin] == 0 ? 20 * Math.Log10(timeline.NoiseUv[row, bin] / channel.NoiseUv) : double.NaN;
            }
        }

        return decibels;
    }

    private static Cell HealthCell(ChannelSummary channel) => channel.Health switch
    {
        ChannelHealth.Good => channel.ExcludedShare > SessionRules.MaxExcludedShare ? new("unsteady", Tone.Warn) : new("good", Tone.Pass),
        ChannelHealth.MarkedBad => new Cell("marked bad"),
        ChannelHealth.Open => new Cell("open"),
        _ => new(channel.Health.Label(), Tone.Fail),
    };

    private static void Table(ReportPage page, IEnumerable<ChannelSummary> channels) => page.Table(
        ["Channel", "Number", "Health", "Left out", "Noise (µV)", "Noise, end over start", "Threshold (µV)", "Spike size (µV)", "Spikes", "Rate (Hz)",
            "Copies", "Rejected"],
        channels.Select(channel => new[]
        {
            channel.Name,
            channel.Channel,
            HealthCell(channel),
            new(Numbers.Percent(channel.ExcludedShare)) { IsNumber = true },
            Cell.Number(channel.NoiseUv, "0.0"),
            Cell.Number(channel.NoiseDrift, "0.00") with { Tone = SessionRules.HasDrifted(channel) ? Tone.Warn : Tone.Plain },
            Cell.Number(channel.ThresholdUv, "0.0"),
            Cell.Number(channel.AmplitudeUv, "0.0"),
            channel.Spikes,
            Cell.Number(channel.SpikeRateHz, "0.00"),
            channel.Copies,
            channel.Rejected,
        }));
}
