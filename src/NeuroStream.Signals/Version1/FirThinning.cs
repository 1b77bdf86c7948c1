using System.Numerics;
using NeuroStream.Signals.Filtering;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Version1;

/// <summary>How version 1 spares taps, where the present method has <see cref="FirFit"/>.</summary>
internal static class FirThinning
{
    private const int Frequencies = 64;

    // The backward pass is already cut short, so thinning may add a little to that error. The matched filter's shape is loose.
    public static (FirTaps Backward, FirTaps Matched) Thin(Resonator[] sections, double[] backward, double[] matched)
    {
        var forward = Spectra.Of(Frequencies, radians => Butterworth.Response(sections, radians));
        var shape = Spectra.Of(Frequencies, radians => Butterworth.Response(matched, radians));
        return (Thin(backward, forward, forward, 0), Thin(matched, shape, forward, 0.04));
    }

    // Where the taps vary slowly, every other one at twice the weight does the same work, since the band-pass has
    // already removed the frequencies that could tell. This keeps the shortest dense head for which that holds.
    private static FirTaps Thin(double[] taps, Complex[] wanted, Complex[] input, double slack)
    {
        double allowed = (1.05 * RelativeError(taps, wanted, input)) + slack;
        for (int head = 0; head + 4 < taps.Length; head += 3 + (head / 12 * 3))
        {
            var thinned = (double[])taps.Clone();
            var tail = new float[(taps.Length - head + 1) / 2];
            for (int k = head; k < taps.Length; k++)
            {
                // The trapezoid rule, with its ends.
                thinned[k] *= (k - head) % 2 == 1 ? 0 : k == head || k == taps.Length - 1 ? 1.5 : k == taps.Length - 2 ? 2.5 : 2;
                tail[(k - head) / 2] += (float)thinned[k];
            }

            if (RelativeError(thinned, wanted, input) <= allowed)
            {
                return new(Array.ConvertAll(taps[..head], tap => (float)tap), tail);
            }
        }

        return FirTaps.Whole(taps);
    }

    /// <summary>The RMS error of the output, as a share of the output wanted, for an input with the given spectrum.</summary>
    private static double RelativeError(double[] taps, Complex[] wanted, Complex[] input)
    {
        var got = Spectra.Of(Frequencies, radians => Butterworth.Response(taps, radians));
        double error = 0, power = 0;
        for (int index = 0; index < Frequencies; index++)
        {
            error += Math.Pow((input[index] * (got[index] - wanted[index])).Magnitude, 2);
            power += Math.Pow((input[index] * wanted[index]).Magnitude, 2);
        }

        return Math.Sqrt(error / power);
    }
}
