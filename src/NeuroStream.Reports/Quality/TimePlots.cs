using NeuroStream.Analysis.Quality;

namespace NeuroStream.Reports.Quality;

/// <summary>Makes plots of the whole session that share one time axis, so that they line up down the page.</summary>
internal sealed class TimePlots(SessionSummary session, SessionTimeline timeline)
{
    private readonly double _unitS = session.DurationS > 600 ? 60 : 1;

    public SessionTimeline Timeline => timeline;

    /// <summary>The middle of each bin, in the axis's unit.</summary>
    public double[] Centres => field ??= Plot.Steps(At(timeline.BinS / 2), At(timeline.BinS), timeline.HasGap.Length);

    private (double, double) BinEdges => (0, At(timeline.BinS * timeline.HasGap.Length));

    private (double, double) ChannelEdges => (-0.5, session.Channels - 0.5);

    private string Label => _unitS == 1 ? "Time (s)" : "Time (min)";

    /// <summary>Of the finite values; NaN when there are none.</summary>
    public static double Quantile(IEnumerable<double> values, double share) =>
        values.Where(double.IsFinite).Order().ToArray() is { Length: > 0 } sorted ? sorted[(int)Math.Round(share * (sorted.Length - 1))] : double.NaN;

    /// <summary>Channels' names, few enough to read.</summary>
    public static (double, string)[] ChannelTicks(SessionSummary session, int most)
    {
        int channels = session.Channels;
        int step = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)((channels + most - 1) / most));
        return [.. Enumerable.Range(0, (channels + step - 1) / step).Select(index => ((double)index * step, session.ByChannel[index * step].Name))];
    }

    public double At(double seconds) => seconds / _unitS;

    public IEnumerable<(double, double)> BinsWhere(Func<int, bool> holds) =>
        Enumerable.Range(0, timeline.HasGap.Length).Where(holds).Select(bin => (At(bin * timeline.BinS), At((bin + 1) * timeline.BinS)));

    /// <summary>An empty plot from zero up, with the gaps marked.</summary>
    public Plot Lines(string title, string yLabel) =>
        new Plot(title, Label, yLabel) { Width = Plot.Full, Height = 210, RightMargin = Plot.ColourBarMargin, XRange = (0, At(session.DurationS)) }
            .HorizontalLine(0, dashed: false)
            .Shade(BinsWhere(bin => timeline.HasGap[bin]), "gap", Ink.Purple, 0.25);

    public Plot Map(string title, double[,] values, string unit, (double, double) range, ColourMap? colours = null) =>
        ByChannel(title, 0).HeatMap(values, BinEdges, ChannelEdges, unit, range, colours);

    /// <summary>A row for each unit, in bins of their own width.</summary>
    public Plot UnitMap(string title, double[,] values, double binS, string unit, (double, double) range, ColourMap? colours = null)
    {
        var units = session.ByUnit ?? [];
        var plot = Rows(title, "Unit", units.Count, 0);
        plot.YTicks = [.. units.Select((each, row) => ((double)row, $"{each.Unit}"))];
        return plot.HeatMap(values, (0, At(binS * values.GetLength(1))), (-0.5, units.Count - 0.5), unit, range, colours);
    }

    public Plot Categories(string title, double[,] values, IReadOnlyList<(string, Ink)> kinds) =>
        ByChannel(title, 17).CategoryMap(values, BinEdges, ChannelEdges, kinds);

    private Plot ByChannel(string title, int legendHeight)
    {
        var plot = Rows(title, "Channel", session.Channels, legendHeight);
        plot.YTicks = ChannelTicks(session, session.Channels > 16 ? 16 : 8);
        return plot;
    }

    private Plot Rows(string title, string yLabel, int rows, int legendHeight) => new(title, Label, yLabel)
    {
        Width = Plot.Full,
        Height = 66 + legendHeight + Math.Clamp(rows * 10, 60, 384),
        RightMargin = Plot.ColourBarMargin,
        InvertY = true,
        XRange = (0, At(session.DurationS)),
    };
}
