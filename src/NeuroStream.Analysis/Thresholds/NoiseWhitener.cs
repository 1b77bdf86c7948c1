namespace NeuroStream.Analysis;

/// <summary>Flattens the spectrum of the noise by linear prediction, so that slow waves and hum do not drown a small response.</summary>
internal sealed class NoiseWhitener
{
    private const int MostTaps = 24;

    /// <summary>Of the noise's strongest frequency. Without this floor, whatever the band-pass removed would be brought back.</summary>
    private const double Floor = 0.01;

    /// <summary>The prediction-error filter of each order, oldest sample first, scaled to give a variance of 1.</summary>
    private readonly List<double[]> _filters = [];

    public NoiseWhitener(IReadOnlyList<double[]> noise)
    {
        int order = Math.Min(MostTaps, noise[0].Length / 4);
        double[] covariance = Covariance(noise, Math.Min(noise[0].Length, 4 * MostTaps));
        double error = covariance[0] + (Floor * StrongestPower(covariance)) + 1e-200;

        // Levinson and Durbin's recursion.
        double[] taps = [1];
        for (int lag = 1; ; lag++)
        {
            _filters.Add([.. Enumerable.Reverse(taps).Select(tap => tap / Math.Sqrt(error))]);
            if (lag > order)
            {
                break;
            }

            double[] last = [.. taps, 0];
            double reflection = -taps.Select((tap, i) => tap * covariance[lag - i]).Sum() / error;
            taps = [.. last.Select((tap, i) => tap + (reflection * last[lag - i]))];
            error *= 1 - (reflection * reflection);
        }
    }

    /// <summary>The mean product of values that lie 0, 1, 2 and so on apart.</summary>
    public static double[] Covariance(IReadOnlyList<double[]> waves, int lags) =>
        [.. Enumerable.Range(0, lags).Select(lag => waves.Average(wave => Waveforms.Dot(wave.AsSpan(lag), wave) / wave.Length))];

    public double[] Apply(double[] wave)
    {
        double[] white = new double[wave.Length];
        for (int i = 0; i < white.Length; i++)
        {
            double[] filter = _filters[Math.Min(i, _filters.Count - 1)];
            white[i] = Waveforms.Dot(filter, wave.AsSpan(i + 1 - filter.Length));
        }

        return white;
    }

    private static double StrongestPower(double[] covariance)
    {
        int lags = covariance.Length;
        double PowerAt(int step) => covariance[0] + (2 * Enumerable.Range(1, lags - 1)
            .Sum(lag => covariance[lag] * (1 - ((double)lag / lags)) * double.CosPi((double)step * lag / lags)));
        return Enumerable.Range(0, lags + 1).Max(PowerAt);
    }
}
