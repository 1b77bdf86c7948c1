using System.Collections.Concurrent;
using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>
/// The coherence that independent noise exceeds 5 % of the time. Smoothing averages correlated coefficients, which is the same as
/// averaging a few independent ones weighted by the eigenvalues of their covariance. Simulating those few takes milliseconds,
/// for any number of epochs, where surrogate signals would take minutes.
/// </summary>
internal static class ChanceCoherence
{
    private const int Draws = 10_000;
    private const int TimePoints = 11;
    private const double TimeStepScales = 0.7;

    private static readonly ConcurrentDictionary<(int First, int Last, int Voices, int Epochs), double> s_levels = new();

    public static double Level((int Offset, double Weight)[] boxcar, int voices, int epochs) =>
        s_levels.GetOrAdd((boxcar[0].Offset, boxcar[^1].Offset, voices, epochs), _ => Simulate(Weights(boxcar, voices), epochs));

    private static double[] Weights((int Offset, double Weight)[] boxcar, int voices)
    {
        var points = (
            from row in boxcar
            from step in Generate.LinearRange(-TimePoints / 2, TimePoints / 2)
            let scale = Math.Pow(2, (double)row.Offset / voices)
            let delay = step * TimeStepScales
            select (Scale: scale, Time: delay * scale, Weight: row.Weight / scale * Math.Exp(-delay * delay / 2))).ToArray();
        var covariance = Matrix<Complex>.Build.Dense(points.Length, points.Length, (i, j) =>
            Math.Sqrt(points[i].Weight * points[j].Weight) * Correlation(points[i].Scale, points[j].Scale, points[i].Time - points[j].Time));
        double[] eigenvalues = [.. covariance.Evd(Symmetricity.Hermitian).EigenValues.Select(value => value.Real)];
        return [.. eigenvalues.Where(value => value > 1e-3 * eigenvalues.Max())];
    }

    /// <summary>The overlap of two Morlet wavelets, which is the correlation of their coefficients in white noise.</summary>
    private static Complex Correlation(double first, double second, double delay)
    {
        double squares = (first * first) + (second * second), detuning = WaveletGrid.Omega0 * (first - second);
        double size = Math.Sqrt(2 * first * second / squares) * Math.Exp(-((delay * delay) + (detuning * detuning)) / (2 * squares));
        return Complex.FromPolarCoordinates(size, WaveletGrid.Omega0 * delay * (first + second) / squares);
    }

    private static double Simulate(double[] weights, int epochs)
    {
        var random = new Random(1);
        var coherences = new double[Draws];
        for (int draw = 0; draw < Draws; draw++)
        {
            var (xy, xx, yy) = (Complex.Zero, 0.0, 0.0);
            foreach (double weight in weights)
            {
                // Bartlett's decomposition: over the epochs, y is a part along x and an independent rest.
                double x = Gamma.Sample(random, epochs, 1), rest = epochs > 1 ? Gamma.Sample(random, epochs - 1, 1) : 0;
                var along = Complex.FromPolarCoordinates(Math.Sqrt(Exponential.Sample(random, 1)), 2 * Math.PI * random.NextDouble());
                (xy, xx, yy) = (xy + (weight * Math.Sqrt(x) * along), xx + (weight * x), yy + (weight * (along.MagnitudeSquared() + rest)));
            }

            coherences[draw] = xy.MagnitudeSquared() / (xx * yy);
        }

        return coherences.Quantile(WaveletPower.Confidence);
    }
}
