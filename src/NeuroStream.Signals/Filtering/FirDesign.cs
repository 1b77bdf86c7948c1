using System.Numerics;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>The SDs of the matched filter's two Gaussians, and the wide one's area as a share of the narrow one's.</summary>
internal readonly record struct MatchedShape(double TroughMs, double FlankMs, double FlankShare);

/// <summary>The taps of a profile's two finite filters, designed once for all channel groups.</summary>
internal sealed class FirDesign
{
    private const double TypicalTroughMs = 0.12;

    private const int Frequencies = 64;

    public FirDesign(FilterSettings filter, Timing timing, MatchedShape shape)
    {
        var sections = filter.Enabled ? Butterworth.BandPass(filter, timing.RateHz) : [];
        var forward = Spectrum(radians => Butterworth.Response(sections, radians));
        var matched = MatchedTaps(timing, shape);

        // The backward pass is already cut short, so thinning may add a little to that error. The matched filter's shape is loose.
        Backward = Thin(filter.Enabled ? Butterworth.BackwardTaps(filter, timing.RateHz, timing.BandPassLag) : [1], forward, forward, 0);
        Matched = Thin(matched, Spectrum(radians => Butterworth.Response(matched, radians)), forward, 0.04);
    }

    public FirTaps Backward { get; }

    /// <summary>
    /// A narrow Gaussian less a share of a wide one. The first averages fast noise away under a trough, the second discounts
    /// the slow noise that dominates in tissue. A typical trough keeps its depth, so thresholds stay in microvolts.
    /// </summary>
    public FirTaps Matched { get; }

    private static double[] MatchedTaps(Timing timing, MatchedShape shape)
    {
        double[] narrow = Bell(shape.TroughMs), wide = Bell(shape.FlankMs), trough = Bell(TypicalTroughMs), taps = new double[narrow.Length];
        double narrowArea = 0, wideArea = 0, gain = 0;
        for (int n = 0; n < taps.Length; n++)
        {
            narrowArea += narrow[n];
            wideArea += wide[n];
        }

        for (int n = 0; n < taps.Length; n++)
        {
            taps[n] = (narrow[n] / narrowArea) - (shape.FlankShare * wide[n] / wideArea);
            gain += taps[n] * trough[n];
        }

        return Array.ConvertAll(taps, tap => tap / gain);

        double[] Bell(double sdMs)
        {
            var bell = new double[(2 * timing.MatchedHalf) + 1];
            for (int n = 0; n < bell.Length; n++)
            {
                bell[n] = Gaussian.Bell((n - timing.MatchedHalf) * 1000 / timing.RateHz, sdMs);
            }

            return bell;
        }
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

        return new(Array.ConvertAll(taps, tap => (float)tap), []);
    }

    /// <summary>The RMS error of the output, as a share of the output wanted, for an input with the given spectrum.</summary>
    private static double RelativeError(double[] taps, Complex[] wanted, Complex[] input)
    {
        var got = Spectrum(radians => Butterworth.Response(taps, radians));
        double error = 0, power = 0;
        for (int index = 0; index < Frequencies; index++)
        {
            error += Math.Pow((input[index] * (got[index] - wanted[index])).Magnitude, 2);
            power += Math.Pow((input[index] * wanted[index]).Magnitude, 2);
        }

        return Math.Sqrt(error / power);
    }

    private static Complex[] Spectrum(Func<double, Complex> response)
    {
        var spectrum = new Complex[Frequencies];
        for (int index = 0; index < Frequencies; index++)
        {
            spectrum[index] = response(Math.PI * (index + 0.5) / Frequencies);
        }

        return spectrum;
    }
}
