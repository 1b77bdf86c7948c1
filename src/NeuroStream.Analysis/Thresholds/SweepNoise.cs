using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>The noise of one sweep, from how repeats differ. That knows it far better than the RMS of one silent average does.</summary>
internal sealed class SweepNoise
{
    /// <summary>Independent values that settle a variance to a tenth.</summary>
    private const double Enough = 200;
    private const int MostSamples = 200, FewestToWhiten = 16;

    private readonly double _effectiveSamples;
    private readonly Lazy<(NoiseWhitener Whitener, double Gain, double EffectiveSamples)> _whitened;
    private readonly long _repeats;
    private readonly LevelSweeps[] _repeated;

    public SweepNoise(LevelSweeps[] levels, LevelSweeps? silence)
    {
        LevelSweeps[] repeated = _repeated = Typical(levels, silence);
        _repeats = repeated.Sum(level => level.DegreesOfFreedom);
        _effectiveSamples = EffectiveSamples(repeated.SelectMany(level => level.NoiseSamples()));
        _whitened = new(Whiten);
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
    /// <remarks>A few slow waves dominate real noise and make its power far more variable than an F test allows, so it is whitened first.</remarks>
    public double ChanceOf(double[] average, double variance)
    {
        if (average.Length < FewestToWhiten || !(Variance > 0))
        {
            return FTest(average, variance, _effectiveSamples, _repeats);
        }

        var (whitener, gain, effectiveSamples) = _whitened.Value;
        return FTest(whitener.Apply(average), variance * gain, effectiveSamples, _repeats);
    }

    /// <summary>Whether an average holds more than noise. Its slope is tested too, since slow field potentials would hide hum in its power.</summary>
    public bool HoldsWaveform(double[] average, double varianceShare)
    {
        const double Alpha = 0.01;
        static double[] Slope(double[] sweep) => [.. sweep.Skip(1).Zip(sweep, (next, last) => next - last)];
        double[][] slopes = [.. _repeated.SelectMany(level => level.NoiseSamples()).Take(MostSamples).Select(Slope)];
        double slopeVariance = varianceShare * slopes.Average(slope => Waveforms.MeanProduct(slope, slope));
        return ChanceOf(average, Variance * varianceShare) < Alpha
            || (average.Length > 1 && FTest(Slope(average), slopeVariance, EffectiveSamples(slopes), slopes.Length) < Alpha);
    }

    /// <summary>
    /// The levels whose repeats show the noise. A record is often repeated because it was noisy, so one or two repeated
    /// levels do not speak for the rest, nor does one that is far noisier than the others.
    /// </summary>
    private static LevelSweeps[] Typical(LevelSweeps[] levels, LevelSweeps? silence)
    {
        const double NoisyRatio = 6;
        LevelSweeps[] repeated = [.. levels.Append(silence).OfType<LevelSweeps>().Where(level => level.DegreesOfFreedom > 0)];
        if (repeated is [] or [{ Length: 1 }, ..])
        {
            return repeated;
        }

        double usual = repeated.Select(level => level.Variance).Median();
        bool areFew = repeated.Length < 3 && repeated.Sum(level => level.DegreesOfFreedom) < SweepGroups.Fewest && !repeated.Contains(silence);
        return areFew ? [] : [.. repeated.Where(level => level.Variance <= NoisyRatio * usual)];
    }

    private static double FTest(double[] average, double variance, double effectiveSamples, long repeats)
    {
        double power = Waveforms.MeanProduct(average, average), freedom = Math.Min(1e4, effectiveSamples * repeats);
        return power <= 0
            ? 1
            : SpecialFunctions.BetaRegularized(freedom / 2, effectiveSamples / 2, variance / (variance + (power * effectiveSamples / freedom)));
    }

    /// <summary>Filtered noise has fewer independent values than samples: the squared trace of its covariance over the trace of its square.</summary>
    private static double EffectiveSamples(IEnumerable<double[]> noise)
    {
        // Few samples give few pairs, and then every pair is needed to know the overlap.
        const int MostPairs = 1000;
        double[][] samples = [.. noise];
        double[] powers = Array.ConvertAll(samples, sample => Waveforms.Energy(sample));
        double power = 0, overlap = 0;
        for (int apart = 1; apart < samples.Length && (apart == 1 || apart * samples.Length <= MostPairs); apart++)
        {
            for (int i = apart; i < samples.Length; i++)
            {
                power += powers[i] * powers[i - apart];
                overlap += Math.Pow(Waveforms.Dot(samples[i], samples[i - apart]), 2);
            }
        }

        return overlap > 0 ? Math.Min(power / overlap, samples[0].Length) : 1;
    }

    private (NoiseWhitener, double, double) Whiten()
    {
        double[][] noise = [.. _repeated.SelectMany(level => level.NoiseSamples()).Take(MostSamples)];
        var whitener = new NoiseWhitener(noise);
        double[][] white = Array.ConvertAll(noise, whitener.Apply);
        double gain = white.Sum(sample => Waveforms.Energy(sample)) / (noise.Sum(sample => Waveforms.Energy(sample)) + 1e-200);
        return (whitener, gain, EffectiveSamples(white));
    }
}
