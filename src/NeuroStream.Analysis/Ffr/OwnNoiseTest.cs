using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace NeuroStream.Analysis;

/// <summary>
/// How often a recording's own noise would match a stimulus as well as its average does. The noise is what the stimulus
/// leaves unexplained, and its spectrum and the stimulus's together give the spread of a chance match.
/// </summary>
internal sealed class OwnNoiseTest
{
    /// <summary>The spectrum is averaged this far either way: enough to know the noise under a pure tone, and narrow beside the band.</summary>
    private const double SmoothingHz = 60;

    /// <summary>A pre-stimulus interval that holds this much more of the stimulus's frequencies has hum there.</summary>
    private const double HumRatio = 5;

    private readonly double _freedom, _meanHz, _widthHz;

    /// <param name="stimulus">Or one window of it.</param>
    /// <param name="aligned">The band-passed response from the lag on.</param>
    /// <param name="baseline">The band-passed pre-stimulus interval; empty if there is none.</param>
    /// <param name="rateHz">Of all three.</param>
    public OwnNoiseTest(ReadOnlySpan<double> stimulus, ReadOnlySpan<double> aligned, ReadOnlySpan<double> baseline, double rateHz)
    {
        double[] residual = [.. Waveforms.Head(aligned, stimulus.Length)];
        stimulus = stimulus[..residual.Length];
        double match = Waveforms.Dot(residual, stimulus);
        Waveforms.AddScaled(residual, stimulus, -match / (Waveforms.Energy(stimulus) + 1e-200));

        int length = Waveforms.PowerOfTwoFrom(2 * residual.Length);
        double stepHz = rateHz / length, resolutionHz = rateHz / residual.Length;
        int reach = (int)(Math.Max(SmoothingHz, 3 * resolutionHz) / stepHz);
        double[] sound = Power(stimulus, length), noise = Smooth(Power(residual, length), reach);
        double[] shared = [.. sound.Zip(noise, (a, b) => a * b)];
        double total = shared.Sum() + 1e-200;
        _meanHz = shared.Select((power, bin) => power * bin * stepHz).Sum() / total;
        _widthHz = Math.Sqrt(shared.Select((power, bin) => power * Math.Pow((bin * stepHz) - _meanHz, 2)).Sum() / total);

        // Satterthwaite's degrees of freedom, of which the match itself took one.
        double[] weights = [.. Smooth(sound, reach).Zip(noise, (a, b) => a * b)];
        _freedom = Math.Max(2, (2 * Math.Pow(weights.Sum(), 2) / (Waveforms.Energy(weights) + 1e-200) * stepHz / resolutionHz) - 1);
        double variance = 2 * total / length / residual.Length * (_freedom + 1) / _freedom;

        baseline = baseline[Math.Max(0, baseline.Length - residual.Length)..];
        double before = baseline.IsEmpty ? 0 : 2 * Waveforms.Dot(sound, Power(baseline, length)) / length / baseline.Length;
        HasHum = before > HumRatio * variance;
        Z = Math.Abs(match) / Math.Sqrt(HasHum ? before * residual.Length / baseline.Length : variance);
    }

    /// <summary>The match in standard deviations of a chance one.</summary>
    public double Z { get; }

    public bool HasHum { get; }

    /// <summary>The chance of as good a match at one given lag.</summary>
    public double ChanceAtOneLag => 2 * StudentT.CDF(0, 1, _freedom, -Math.Min(Z, 1e6));

    /// <summary>
    /// The same for the best of a range of lags, from Rice's rate of excursions. Those of a narrow band come in clumps of
    /// cycles, and then the excursions of the envelope are the fewer.
    /// </summary>
    public double ChanceOverLags(double rangeS)
    {
        double tail = Math.Pow(1 + (Z * Z / _freedom), -(_freedom - 1) / 2);
        double ofWave = 1 - ((1 - ChanceAtOneLag) * Math.Exp(-2 * double.Hypot(_meanHz, _widthHz) * rangeS * tail));
        double ofEnvelope = 1 - ((1 - tail) * Math.Exp(-Math.Sqrt(Math.Tau) * _widthHz * rangeS * Z * tail));
        return Math.Min(ofWave, ofEnvelope);
    }

    private static double[] Power(ReadOnlySpan<double> values, int length) =>
        [.. Waveforms.Spectrum(values, length).Take(length / 2).Select(bin => bin.MagnitudeSquared())];

    private static double[] Smooth(double[] values, int reach)
    {
        double[] sums = new double[values.Length + 1];
        for (int i = 0; i < values.Length; i++)
        {
            sums[i + 1] = sums[i] + values[i];
        }

        return [.. values.Select((_, i) => (From: Math.Max(0, i - reach), To: Math.Min(values.Length, i + reach + 1)))
            .Select(span => (sums[span.To] - sums[span.From]) / (span.To - span.From))];
    }
}
