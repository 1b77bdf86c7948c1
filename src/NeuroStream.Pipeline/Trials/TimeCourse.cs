namespace NeuroStream.Pipeline;

/// <summary>A quantity in bins after the starts of trials. It never sees what a trial played, so it cannot favour a level.</summary>
internal sealed class TimeCourse
{
    public const double SpanS = 2;

    // Trials share rows beyond this many, which bounds the memory. A prime, so that a cycle of levels does not fill rows by level.
    private const int MostRows = 251;
    private const int LeastTrials = 8;

    private readonly List<double[]> _rows = [];
    private long _trials;

    /// <summary>The bins widen with latency, as responses do, and their edges are round numbers.</summary>
    public static IReadOnlyList<double> EdgesS { get; } =
    [
        .. new (int From, int To, int Step)[] { (0, 10, 1), (10, 30, 2), (30, 100, 5), (100, 300, 10), (300, 1000, 25), (1000, 2000, 50) }
            .SelectMany(part => Enumerable.Range(0, (part.To - part.From) / part.Step).Select(i => (part.From + (i * part.Step)) / 1000.0)),
        SpanS,
    ];

    public static int Bins => EdgesS.Count - 1;

    /// <summary>The <see cref="Score"/> that chance does not reach, in any of the bins or windows that are tried.</summary>
    public double PlainScore => _rows.Count < LeastTrials ? double.PositiveInfinity : 4 + (20.0 / _rows.Count);

    /// <summary>How many bins end by this time.</summary>
    public static int BinsWithin(double seconds) => EdgesS.Count(edge => edge <= seconds + 1e-4) - 1;

    /// <summary>The row to which the next trial's values are added.</summary>
    public double[] NextRow()
    {
        if (_rows.Count < MostRows)
        {
            _rows.Add(new double[Bins]);
        }

        return _rows[(int)(_trials++ % MostRows)];
    }

    public double Total(int bin) => _rows.Sum(row => row[bin]);

    /// <summary>Student's t of a contrast over the trials, so that a burst in a few of them is no response.</summary>
    public double Score(Func<double[], double> contrast)
    {
        double[] values = [.. _rows.Select(contrast)];
        double mean = values.DefaultIfEmpty().Average();
        double variance = values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1);
        return mean == 0 ? 0 : mean / Math.Sqrt(variance / values.Length);
    }
}
