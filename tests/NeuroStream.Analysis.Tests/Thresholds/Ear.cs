namespace NeuroStream.Analysis.Tests;

/// <summary>Brainstem responses that come later at lower levels, in 1/f noise with hum and bursts of muscle. Sweeps are 8 ms at 10 kHz.</summary>
internal static class Ear
{
    public const int Length = 80;

    public static readonly double[] LevelsDb = [.. Enumerable.Range(0, 13).Select(step => 20.0 + (5 * step))];

    private static readonly SweepFilter s_filter = new(10_000, (300, 3000));
    private static readonly double[] s_noise = new ZeroPhaseButterworth(300, 3000, 10_000, 1).Apply(Noises.PowerLaw(new(1), 1 << 19, 1));

    /// <summary>From 0 at the threshold, by about 0.6 standard errors of a 24-sweep average for each decibel.</summary>
    public static Func<double, double> From(double thresholdDb) => db => 0.018 * Math.Max(0, db - thresholdDb);

    public static double[] Sweep(Random random, double levelDb, double size, double noise = 1)
    {
        int start = random.Next(s_noise.Length - Length);
        double phase = Math.Tau * random.NextDouble(), delayMs = 0.012 * (80 - levelDb);
        double[] sweep = new double[Length];
        for (int n = 0; n < Length; n++)
        {
            double ms = (n / 10.0) - delayMs;
            double wave = size == 0 ? 0 : size * Math.Sin(Math.Tau * (ms - 1.5)) * Math.Exp(-Math.Pow((ms - 3.5) / 1.4, 2));
            sweep[n] = wave + (noise * (s_noise[start + n] + (0.15 * Math.Sin(phase + (0.19 * n)))));
        }

        return sweep;
    }

    public static ThresholdEstimator Estimator(ThresholdMethod method = ThresholdMethod.Waveform, bool variesRepetitions = false) =>
        new(new() { Method = method, Filter = s_filter, Subsamples = 10, VariesRepetitions = variesRepetitions });

    /// <summary>The last argument is added to every sweep, by level and time in milliseconds.</summary>
    public static ThresholdEstimator Play(
        this ThresholdEstimator estimator, int seed, Func<double, double> size, int sweeps = 24, Func<double, double, double>? added = null)
    {
        var random = new Random(seed);
        foreach (double db in Enumerable.Repeat(LevelsDb, sweeps).SelectMany(round => round))
        {
            double[] sweep = Sweep(random, db, size(db), noise: random.Next(12) == 0 ? 4 : 1);
            estimator.Add(db, added is null ? sweep : [.. sweep.Select((value, n) => value + added(db, n / 10.0))]);
        }

        return estimator;
    }
}
