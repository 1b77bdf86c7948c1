using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Reports.Quality;

/// <summary>The sites as the denoiser took them, so that a wrong probe or wiring can be seen.</summary>
internal static class ProbeSection
{
    private const int MostLabels = 64;

    public static void Add(ReportPage page, SessionSummary session)
    {
        var placed = session.ByChannel.Where(channel => channel.Site is not null).ToList();
        if (placed.Count == 0)
        {
            return;
        }

        var plot = new Plot("Sites", "x (µm)", "y (µm)")
        {
            Height = 520,
            XRange = Around(placed.Select(channel => channel.Site!.Value.XUm)),
            YRange = Around(placed.Select(channel => channel.Site!.Value.YUm)),
        };
        foreach (var kind in placed.GroupBy(channel => channel.Health == ChannelHealth.Good).OrderByDescending(kind => kind.Key))
        {
            plot.Points(
                kind.Select(channel => channel.Site!.Value.XUm), kind.Select(channel => channel.Site!.Value.YUm),
                kind.Key ? "in use" : "left out", kind.Key ? Ink.Blue : Ink.Red, placed.Count > MostLabels ? 3 : 7);
        }

        foreach (var channel in placed.Count > MostLabels ? [] : placed)
        {
            plot.Label(channel.Site!.Value.XUm, channel.Site.Value.YUm, channel.Name);
        }

        var rates = new Plot("Spike rate along the probe", "Hz", "y (µm)") { Height = plot.Height, YRange = plot.YRange }
            .Points(placed.Select(channel => channel.SpikeRateHz), placed.Select(channel => channel.Site!.Value.YUm), ink: Ink.Blue);
        page.Section("Probe").Text($"{session.Probe}.").Figures(plot, rates);
    }

    private static (double, double) Around(IEnumerable<double> values)
    {
        double[] all = [.. values];
        double margin = Math.Max(20, 0.08 * (all.Max() - all.Min()));
        return (all.Min() - margin, all.Max() + margin);
    }
}
