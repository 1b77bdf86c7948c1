using NeuroStream.Signals.Sorting;

namespace NeuroStream.Reports;

/// <summary>Draws a unit's mean spike on its largest sites. They keep their order on the probe, and are spaced evenly to make room.</summary>
internal static class UnitFootprint
{
    private const int MostSites = 12;

    /// <summary>Of the room that each site has.</summary>
    private const double WidthShare = 0.86;

    public static Plot Draw(SortedUnit unit, UnitOrigin origin)
    {
        var cells = Arrange([.. unit.Shape.Channels.Take(MostSites)], origin);
        int columns = cells.Values.Max(cell => cell.Column) + 1, rows = cells.Values.Max(cell => cell.Row) + 1;
        double sizeUv = Math.Abs(unit.AmplitudeUv), rowUv = sizeUv * (rows > 3 ? 0.7 : 1.2);
        double frameMs = 1000 / origin.SampleRateHz, columnMs = unit.Shapes.Max(shape => shape.Frames) * frameMs / WidthShare;
        var plot = new Plot(UnitWording.Title(unit.Number, unit.IsSingle))
        {
            Width = Plot.Quarter,
            Height = origin.Channels.Any(channel => channel.Site is not null) ? 300 : 200,
            HasAxes = false,
            XRange = (0, columns * columnMs),
            Caption = Caption(unit),
        };

        // A merged unit has several shapes, and its commonest goes on top.
        List<double> drawnUv = [];
        foreach (var shape in unit.Shapes.Reverse())
        {
            foreach (var (channel, waveform) in shape.Channels.Zip(shape.WaveformsUv).Where(pair => cells.ContainsKey(pair.First)))
            {
                var (column, row) = cells[channel];
                double startMs = (column * columnMs) + ((unit.Shape.TroughIndex - shape.TroughIndex) * frameMs);
                double[] heights = Array.ConvertAll(waveform, uv => uv + (row * rowUv));
                var ink = ReferenceEquals(shape, unit.Shape) ? UnitWording.InkOf(unit.IsSingle) : Ink.Grey;
                plot.Line(Plot.Steps(startMs, frameMs, heights.Length), heights, ink: ink, width: channel == unit.MainChannel ? 2 : 1.1);
                drawnUv.AddRange(heights);
            }
        }

        // A name goes under the tail of its waveform, which is nearly flat.
        double lowUv = drawnUv.Min(), spanUv = drawnUv.Max() - lowUv;
        foreach (var (channel, (column, row)) in cells)
        {
            plot.Label((column + 0.52) * columnMs, (row * rowUv) - (0.09 * spanUv), origin.Channels[channel].Name, Ink.Grey);
        }

        plot.YRange = (lowUv - (0.14 * spanUv), lowUv + (1.02 * spanUv));
        return plot.ScaleBar(Math.Min(sizeUv, spanUv / 4), "µV");
    }

    private static string Caption(SortedUnit unit) =>
        $"{Math.Abs(unit.AmplitudeUv):0} µV, {Numbers.Short(unit.RateHz)} Hz, {100 * unit.RefractoryViolations:0.00} % violations, "
        + $"isolation {unit.Isolation:0.0}.{(unit.IsSingle ? "" : $" A mixture: {unit.MixtureReason}.")}";

    /// <summary>Rows count upwards. Without sites, or with two at one place, the channels are stacked from the top down.</summary>
    private static Dictionary<int, (int Column, int Row)> Arrange(int[] channels, UnitOrigin origin)
    {
        var sites = channels.Select(channel => origin.Channels[channel].Site).ToList();
        if (sites.Contains(null) || sites.Distinct().Count() < sites.Count)
        {
            return channels.OrderDescending().Index().ToDictionary(channel => channel.Item, channel => (0, channel.Index));
        }

        var across = sites.Select(site => (site!.Value.Shank, site.Value.XUm)).Distinct().Order().ToList();
        var up = sites.Select(site => site!.Value.YUm).Distinct().Order().ToList();
        return channels.Zip(sites, (channel, site) => (Channel: channel, Site: site!.Value))
            .ToDictionary(each => each.Channel, each => (across.IndexOf((each.Site.Shank, each.Site.XUm)), up.IndexOf(each.Site.YUm)));
    }
}
