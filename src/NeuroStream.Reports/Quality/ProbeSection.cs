using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Reports.Quality;

/// <summary>The sites as the denoiser took them, so that a wrong probe or wiring can be seen.</summary>
internal static class ProbeSection
{
    private const int MostLabels = 64;
    private const double LabelWidthShare = 0.06;

    public static void Add(ReportPage page, SessionSummary session)
    {
        var placed = session.ByChannel.Where(channel => channel.Site is not null).ToList();
        if (placed.Count == 0)
        {
            return;
        }

        var (leftUm, rightUm) = Around(placed.Select(channel => channel.Site!.Value.XUm));
        var plot = new Plot("Sites", "x (µm)", "y (µm)")
        {
            Height = 520,
            XRange = (leftUm, rightUm + (2 * LabelWidthShare * (rightUm - leftUm))),
            YRange = Around(placed.Select(channel => channel.Site!.Value.YUm)),
        };
        foreach (var kind in placed.GroupBy(channel => channel.Health == ChannelHealth.Good).OrderByDescending(kind => kind.Key))
        {
            plot.Points(
                kind.Select(channel => channel.Site!.Value.XUm), kind.Select(channel => channel.Site!.Value.YUm),
                kind.Key ? "in use" : "left out", kind.Key ? Ink.Blue : Ink.Red, placed.Count > MostLabels ? 3 : 7);
        }

        if (placed.Count <= MostLabels)
        {
            Label(plot, [.. placed.Select(channel => (channel.Site!.Value, channel.Name))], LabelWidthShare * (rightUm - leftUm));
        }

        var rates = new Plot("Spike rate along the probe", "Hz", "y (µm)") { Height = plot.Height, YRange = plot.YRange }
            .Points(placed.Select(channel => channel.SpikeRateHz), placed.Select(channel => channel.Site!.Value.YUm), ink: Ink.Blue);
        page.Section("Probe").Text($"{session.Probe}.").Figures(plot, rates);
    }

    /// <summary>Sites of a row that are too close for a label each, as a tetrode's are, share one.</summary>
    private static void Label(Plot plot, (ProbeSite Site, string Name)[] sites, double widthUm)
    {
        foreach (var row in sites.OrderBy(named => named.Site.XUm).GroupBy(named => named.Site.YUm))
        {
            var left = row.ToList();
            while (left.Count > 0)
            {
                var close = left.TakeWhile((named, index) => index == 0 || named.Site.XUm - left[0].Site.XUm < widthUm).ToList();
                plot.Label(close[^1].Site.XUm, row.Key, string.Join(", ", close.Select(named => named.Name)));
                left.RemoveRange(0, close.Count);
            }
        }
    }

    /// <summary>The range of an axis that shows these positions with a margin.</summary>
    public static (double, double) Around(IEnumerable<double> values)
    {
        double[] all = [.. values];
        double margin = Math.Max(20, 0.08 * (all.Max() - all.Min()));
        return (all.Min() - margin, all.Max() + margin);
    }
}
