namespace NeuroStream.Analysis;

/// <summary>A named range of frequencies.</summary>
internal sealed record EegBand(string Name, double LowHz, double HighHz)
{
    /// <summary>The bands adjoin, so that no power falls between two of them.</summary>
    public static IReadOnlyList<EegBand> Usual { get; } =
        [new("delta", 1, 4), new("theta", 4, 8), new("alpha", 8, 12), new("sigma", 12, 16), new("beta", 16, 30), new("gamma", 30, 100)];

    /// <summary>The usual bands that a grid reaches, cut to its frequencies.</summary>
    public static IEnumerable<EegBand> On(WaveletGrid grid) => Usual
        .Select(band => band with { LowHz = Math.Max(band.LowHz, grid.FrequenciesHz[^1]), HighHz = Math.Min(band.HighHz, grid.FrequenciesHz[0]) })
        .Where(band => band.LowHz < band.HighHz);

    /// <summary>The rows in the band, each with the share of its width that lies inside.</summary>
    public IEnumerable<(int Row, double Share)> Rows(WaveletGrid grid) => grid.FrequenciesHz
        .Select((hz, row) =>
            (Row: row, Share: Math.Min(0.5, Math.Log2(HighHz / hz) * grid.Voices) - Math.Max(-0.5, Math.Log2(LowHz / hz) * grid.Voices)))
        .Where(part => part.Share > 0);

    /// <summary>The mean of a row over the chosen times that are clear of the edges; null if there is none.</summary>
    public static double? MeanClearOfEdges(WaveletGrid grid, int row, Func<int, double> valueAt, Func<double, bool> includesTime) => Enumerable
        .Range(0, grid.Columns)
        .Where(column => !grid.IsNearEdge(row, column) && includesTime(grid.Times[column]))
        .Average(column => (double?)valueAt(column));
}
