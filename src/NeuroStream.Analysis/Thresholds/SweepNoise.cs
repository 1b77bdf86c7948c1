using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>The noise of one sweep, from how repeats differ. That knows it far better than the RMS of one silent average does.</summary>
internal sealed class SweepNoise
{
    /// <summary>Independent values that settle a variance to a tenth.</summary>
    private const double Enough = 200;
    private const int MostSlopes = 200;

    private readonly double _effectiveSamples;
    private readonly long _repeats;
    private readonly LevelSweeps[] _repeated;

    public SweepNoise(LevelSweeps[] levels, LevelSweeps? silence)
    {
        LevelSweeps[] repeated = _repeated = [.. levels.Append(silence).OfType<LevelSweeps>().Where(level => level.DegreesOfFreedom > 0)];
        _repeats = repeated.Sum(level => level.DegreesOfFreedom);
        _effectiveSamples = EffectiveSamples(repeated.SelectMany(level => level.NoiseSamples()));
        bool Settles(LevelSweeps level) => level.DegreesOfFreedom * _effectiveSamples >= Enough;
        Variance = silence is not null && Settles(silence) ? silence.Variance
            : repeated.All(Settles) ? repeated.Select(level => level.Variance).Median()
            : repeated.Sum(level => level.Variance * level.DegreesOfFreedom) / _repeats;
    }

    public bool IsKnown => _repeats > 0;

    /// <summary>With fewer independent values, even a huge response could be chance.</summary>
    public bool AllowsTests => _repeats * _effectiveSamples >= 5;

    /// <summary>From the silent trials if there are enough; else the median over levels, which a few noisy ones cannot sway; else pooled.</summary>
    public double Variance { get; }

    /// <summary>How often an average of noise alone, whose values have this variance, has as much power.</summary>
    public double ChanceOf(double[] average, double variance) => FTest(average, variance, _effectiveSamples, _repeats);

    /// <summary>Whether an average holds more than noise. Its slope is tested too, since slow field potentials would hide hum in its power.</summary>
    public bool HoldsWaveform(double[] average, double varianceShare)
    {
        const double Alpha = 0.01;
        static double[] Slope(double[] sweep) => [.. sweep.Skip(1).Zip(sweep, (next, last) => next - last)];
        double[][] slopes = [.. _repeated.SelectMany(level => level.NoiseSamples()).Take(MostSlopes).Select(Slope)];
        double slopeVariance = varianceShare * slopes.Average(slope => SweepPile.MeanProduct(slope, slope));
        return ChanceOf(average, Variance * varianceShare) < Alpha
            || (average.Length > 1 && FTest(Slope(average), slopeVariance, EffectiveSamples(slopes), slopes.Length) < Alpha);
    }

    private static double FTest(double[] average, double variance, double effectiveSamples, long repeats)
    {
        double power = SweepPile.MeanProduct(average, average), freedom = Math.Min(1e4, effectiveSamples * repeats);
        return power <= 0
            ? 1
            : SpecialFunctions.BetaRegularized(freedom / 2, effectiveSamples / 2, variance / (variance + (power * effectiveSamples / freedom)));
    }

    /// <summary>Filtered noise has fewer independent values than samples: the squared trace of its covariance over the trace of its square.</summary>
    private static double EffectiveSamples(IEnumerable<double[]> noise)
    {
        double power = 0, overlap = 0;
        double[]? last = null;
        foreach (double[] sample in noise)
        {
            power += last is null ? 0 : SweepPile.MeanProduct(last, last) * SweepPile.MeanProduct(sample, sample);
            overlap += last is null ? 0 : Math.Pow(SweepPile.MeanProduct(last, sample), 2);
            last = sample;
        }

        return overlap > 0 ? Math.Min(power / overlap, last!.Length) : 1;
    }
}
