using MathNet.Numerics.Distributions;

namespace NeuroStream.Analysis.Tests;

/// <summary>The surrogate of Schilling et al.: a 1 kHz sine in noise of 40, at 22 levels from -30 to 130 dB, 200 samples a sweep.</summary>
internal static class Surrogate
{
    public static readonly double[] LevelsDb = [.. Enumerable.Range(0, 22).Select(i => -30 + (160.0 * i / 21))];

    private static readonly double[] Sine = [.. Enumerable.Range(0, 200).Select(n => Math.Sqrt(2) * Math.Sin(Math.Tau * n / 20))];
    private static readonly double[] Pool = [.. Normal.Samples(new Random(1), 0, 1).Take(1 << 18)];

    public static double Logistic(double db) => 10 / (1 + Math.Exp((60 - db) / 11.89));

    /// <summary>Above 50 repetitions, each sweep stands for the mean of several, which is the same to every statistic used and far quicker.</summary>
    public static ThresholdEstimator Run(int seed, Func<double, double> rms, int repetitions, int subsamples, bool silent = false)
    {
        var random = new Random(seed);
        var estimator = new ThresholdEstimator(new() { Subsamples = subsamples, Seed = seed });
        int sweeps = Math.Min(repetitions, 50);
        double noise = 40 * Math.Sqrt(0.5 * sweeps / repetitions);
        double[] sweep = new double[Sine.Length];
        foreach (double? level in LevelsDb.Select(db => (double?)db).Concat(silent ? [null] : []))
        {
            double size = level is { } db ? rms(db) : 0;
            for (int n = 0; n < sweeps; n++)
            {
                int a = random.Next(Pool.Length - sweep.Length), b = random.Next(Pool.Length - sweep.Length);
                for (int i = 0; i < sweep.Length; i++)
                {
                    sweep[i] = (size * Sine[i]) + (noise * (Pool[a + i] - Pool[b + i]));
                }

                estimator.Add(level, sweep);
            }
        }

        return estimator;
    }
}
