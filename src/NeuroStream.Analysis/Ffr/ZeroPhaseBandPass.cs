using MathNet.Numerics;

namespace NeuroStream.Analysis;

/// <summary>A Hamming-window FIR band-pass run forward and backward: SciPy's firwin and filtfilt.</summary>
internal sealed class ZeroPhaseBandPass
{
    // Order 400 at 20 kHz. A lower or narrower band than the published one needs a longer filter to be resolved.
    private const double PublishedLengthS = 0.02;
    private const double CyclesNeeded = 4;

    private readonly double[] _taps;

    public ZeroPhaseBandPass(double lowHz, double highHz, double rateHz)
    {
        double lengthS = Math.Clamp(CyclesNeeded / Math.Min(lowHz, highHz - lowHz), PublishedLengthS, 0.4);
        int half = (int)Math.Round(lengthS * rateHz / 2);
        double low = 2 * lowHz / rateHz, high = 2 * highHz / rateHz, gainAtCentre = 0;
        _taps = new double[(2 * half) + 1];
        for (int n = -half; n <= half; n++)
        {
            _taps[n + half] = (0.54 + (0.46 * double.CosPi((double)n / half))) * ((high * Trig.Sinc(high * n)) - (low * Trig.Sinc(low * n)));
            gainAtCentre += _taps[n + half] * double.CosPi(n * (low + high) / 2);
        }

        _taps = Array.ConvertAll(_taps, tap => tap / gainAtCentre);
    }

    public double[] Apply(ReadOnlySpan<double> values)
    {
        // Each end is continued by its point reflection, which keeps level and slope and so does not ring.
        int reach = _taps.Length - 1, last = values.Length - 1;
        var extended = new double[values.Length + (2 * reach)];
        values.CopyTo(extended.AsSpan(reach));
        for (int i = 1; i <= reach; i++)
        {
            extended[reach - i] = (2 * values[0]) - values[Math.Min(i, last)];
            extended[reach + last + i] = (2 * values[last]) - values[Math.Max(last - i, 0)];
        }

        return Convolve(Convolve(extended));
    }

    private double[] Convolve(double[] values)
    {
        var result = new double[values.Length - _taps.Length + 1];
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = Waveforms.Dot(_taps, values.AsSpan(i, _taps.Length));
        }

        return result;
    }
}
