namespace NeuroStream.Analysis;

/// <summary>The mean coherence in one band, over the values clear of the edges; null where there are none.</summary>
public sealed record BandCoherence
{
    internal BandCoherence(EegBand band) => (Name, LowHz, HighHz) = (band.Name, band.LowHz, band.HighHz);

    public string Name { get; }

    public double LowHz { get; }

    public double HighHz { get; }

    public double? Coherence { get; internal init; }

    /// <summary>The same before time 0, the event.</summary>
    public double? CoherenceBefore { get; internal init; }

    /// <summary>The same from time 0 on.</summary>
    public double? CoherenceAfter { get; internal init; }

    /// <summary>The share of the values that are significant. Independent signals give about 5.</summary>
    public double? SignificantPercent { get; internal init; }
}

/// <summary>How two signals relate over frequency and time. Maps are indexed by the grid's row, then column.</summary>
public sealed class CoherenceSpectrum
{
    internal CoherenceSpectrum(WaveletGrid grid, double[][] crossPower, double[][] coherence, double[][] phaseDegrees, double[] levels, int epochs)
    {
        (Grid, CrossPower, Coherence, PhaseDegrees, SignificantCoherence, Epochs) = (grid, crossPower, coherence, phaseDegrees, levels, epochs);
        Overall = Measure(new("all", grid.FrequenciesHz[^1], grid.FrequenciesHz[0]));
        Bands = [.. EegBand.On(grid).Select(Measure)];
    }

    public WaveletGrid Grid { get; }

    /// <summary>|Wx·conj(Wy)| over the scale, unsmoothed.</summary>
    public IReadOnlyList<IReadOnlyList<double>> CrossPower { get; }

    /// <summary>Squared coherence, from 0 to 1.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Coherence { get; }

    /// <summary>How far the first signal leads the second.</summary>
    public IReadOnlyList<IReadOnlyList<double>> PhaseDegrees { get; }

    /// <summary>For each row, the coherence that independent noise exceeds 5 % of the time.</summary>
    public IReadOnlyList<double> SignificantCoherence { get; }

    /// <summary>Delta, theta, alpha, sigma, beta and gamma, as far as the grid reaches them.</summary>
    public IReadOnlyList<BandCoherence> Bands { get; }

    /// <summary>The means over every frequency of the grid.</summary>
    public BandCoherence Overall { get; }

    public int Epochs { get; }

    internal bool IsSignificant(int row, int column) => Coherence[row][column] > SignificantCoherence[row];

    internal double? MeanOfRow(int row) => EegBand.MeanClearOfEdges(Grid, row, column => Coherence[row][column], _ => true);

    private BandCoherence Measure(EegBand band)
    {
        double? Mean(Func<int, int, double> valueAt, Func<double, bool> includesTime)
        {
            var rows = band.Rows(Grid)
                .Select(part => (part.Share, Mean: EegBand.MeanClearOfEdges(Grid, part.Row, column => valueAt(part.Row, column), includesTime)))
                .Where(part => part.Mean is not null)
                .ToList();
            return rows.Count > 0 ? rows.Sum(part => part.Share * part.Mean) / rows.Sum(part => part.Share) : null;
        }

        return new(band)
        {
            Coherence = Mean((row, column) => Coherence[row][column], _ => true),
            CoherenceBefore = Mean((row, column) => Coherence[row][column], time => time < 0),
            CoherenceAfter = Mean((row, column) => Coherence[row][column], time => time >= 0),
            SignificantPercent = Mean((row, column) => IsSignificant(row, column) ? 100 : 0, _ => true),
        };
    }
}
