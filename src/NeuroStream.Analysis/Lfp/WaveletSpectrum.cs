namespace NeuroStream.Analysis;

/// <summary>The variance that a signal has in one band, in its own unit squared: a sine of amplitude A gives A²/2.</summary>
public sealed record BandPower
{
    internal BandPower(EegBand band) => (Name, LowHz, HighHz) = (band.Name, band.LowHz, band.HighHz);

    public string Name { get; }

    public double LowHz { get; }

    public double HighHz { get; }

    /// <summary>The mean over the times clear of the edges; null if part of the band has none.</summary>
    public double? Power { get; internal init; }

    /// <summary>The same before time 0, the event.</summary>
    public double? PowerBefore { get; internal init; }

    /// <summary>The same from time 0 on.</summary>
    public double? PowerAfter { get; internal init; }

    /// <summary>The power at each of the grid's times.</summary>
    public IReadOnlyList<double> OverTime { get; internal init; } = [];
}

/// <summary>Wavelet power over frequency and time, with the levels that noise exceeds 5 % of the time.</summary>
public sealed class WaveletSpectrum
{
    // Torrence and Compo's reconstruction factor for this wavelet.
    private const double CDelta = 0.776;

    private readonly double[][] _power;

    internal WaveletSpectrum(WaveletGrid grid, double[][] power)
    {
        (Grid, _power) = (grid, power);
        Bands = [.. EegBand.On(grid).Select(Measure)];
    }

    public WaveletGrid Grid { get; }

    /// <summary>|W|² by row and column. White noise gives its variance at every frequency; divide by the row's scale to compare rhythms.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Power => _power;

    /// <summary>For each row, the <see cref="Power"/> above which a value is significant.</summary>
    public IReadOnlyList<double> SignificantPower { get; internal init; } = [];

    /// <summary>For each row, the mean of <see cref="Power"/> over all times.</summary>
    public IReadOnlyList<double> GlobalPower { get; internal init; } = [];

    public IReadOnlyList<double> SignificantGlobalPower { get; internal init; } = [];

    /// <summary>Delta, theta, alpha, sigma, beta and gamma, as far as the grid reaches them.</summary>
    public IReadOnlyList<BandPower> Bands { get; }

    public int Epochs { get; internal init; }

    public double Variance { get; internal init; }

    /// <summary>The lag-1 autocorrelation of the red noise tested against; if none was given, the signal's own, which is not used.</summary>
    public double Lag1 { get; internal init; }

    internal bool IsAgainstRedNoise { get; init; }

    /// <summary>In order of their start.</summary>
    internal IReadOnlyList<WaveletRidge> Ridges => field ??= WaveletRidge.Find(this);

    /// <summary>
    /// The frequency of the sine that would put the most power for its scale where this signal does, found between rows by a parabola.
    /// </summary>
    internal double PeakHz
    {
        get
        {
            double[] levels = [.. GlobalPower.Zip(Grid.Scales, (power, scale) => Math.Log(power / scale))];
            int top = Array.IndexOf(levels, levels.Max());
            return top == 0 || top == levels.Length - 1 ? Grid.FrequenciesHz[top] : HzOfPeak(top, row => levels[row]);
        }
    }

    internal double HzOfPeak(int top, Func<int, double> level)
    {
        double shift = (level(top - 1) - level(top + 1)) / (2 * (level(top - 1) - (2 * level(top)) + level(top + 1)));
        return WaveletGrid.Omega0 / (Math.Tau * Grid.Scales[top] * Math.Pow(2, shift / Grid.Voices));
    }

    internal bool IsSignificant(int row, int column) => _power[row][column] > SignificantPower[row];

    private BandPower Measure(EegBand band)
    {
        var rows = band.Rows(Grid).Select(part => (part.Row, Weight: part.Share * Grid.SampleStep / (Grid.Voices * CDelta * Grid.Scales[part.Row])))
            .ToList();
        double? Total(Func<double, bool> includesTime) => rows.Aggregate(
            (double?)0,
            (sum, part) => sum + (part.Weight * EegBand.MeanClearOfEdges(Grid, part.Row, column => _power[part.Row][column], includesTime)));
        return new(band)
        {
            Power = Total(_ => true),
            PowerBefore = Total(time => time < 0),
            PowerAfter = Total(time => time >= 0),
            OverTime = [.. Enumerable.Range(0, Grid.Columns).Select(column => rows.Sum(part => part.Weight * _power[part.Row][column]))],
        };
    }
}
