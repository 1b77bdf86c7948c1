using System.Numerics;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>The SDs of the matched filter's two Gaussians, and the wide one's area as a share of the narrow one's.</summary>
internal readonly record struct MatchedShape(double TroughMs, double FlankMs, double FlankShare);

/// <summary>The taps of a profile's two finite filters, designed once for all channel groups.</summary>
internal sealed class FirDesign
{
    private const double TypicalTroughMs = 0.12;
    private const int FewestFrequencies = 64;

    public FirDesign(FilterSettings filter, Timing timing)
    {
        var sections = filter.Enabled ? Butterworth.BandPass(filter, timing.RateHz) : [];
        double[] backward = filter.Enabled ? Butterworth.BackwardTaps(filter, timing.RateHz, timing.BandPassLag) : [1];
        if (timing.Version == 1)
        {
            (Backward, Matched) = Version1.FirThinning.Thin(sections, backward, MatchedTaps(timing, Version1.ReleasedTuning.Matched));
            return;
        }

        double[] matched = MatchedTaps(timing, new(Tuning.Matched.TroughMs, Tuning.Matched.FlankMs, Tuning.Matched.FlankShare));
        int frequencies = Math.Max(FewestFrequencies, 2 * Math.Max(backward.Length, matched.Length));
        Complex[] forward = Spectra.Of(frequencies, radians => Butterworth.Response(sections, radians));
        Complex[] cut = Spectra.Of(frequencies, radians => Butterworth.Response(backward, radians));
        Complex[] shape = Spectra.Of(frequencies, radians => Butterworth.Response(matched, radians));
        Complex[] halfFiltered = new Complex[frequencies], filtered = new Complex[frequencies];
        for (int index = 0; index < frequencies; index++)
        {
            double slowness = Tuning.Taps.FieldPotentialHz * Math.Tau / (Spectra.Radians(index, frequencies) * timing.RateHz);
            halfFiltered[index] = forward[index] * Math.Sqrt(1 + (slowness * slowness));
            filtered[index] = forward[index] * cut[index];
        }

        Backward = filter.LookAheadMs < Tuning.Taps.LeastLookAheadMs ? FirTaps.Whole(backward) : FitBackward(backward, halfFiltered, forward, cut);
        Matched = new FirFit(matched, filtered, shape).Sparsest(Tuning.Taps.MatchedError);
    }

    public FirTaps Backward { get; }

    /// <summary>
    /// A narrow Gaussian less a share of a wide one. The first averages fast noise away under a trough, the second discounts
    /// the slow noise that dominates in tissue. A typical trough keeps its depth, so thresholds stay in microvolts.
    /// </summary>
    public FirTaps Matched { get; }

    private static FirTaps FitBackward(double[] taps, Complex[] input, Complex[] whole, Complex[] cut)
    {
        double cutError = new FirFit(taps, input, whole).DenseError;
        double allowed = Math.Min(Tuning.Taps.ShareOfCutError * cutError, Tuning.Taps.LargestBackwardError);
        return new FirFit(taps, input, cut).Sparsest(allowed);
    }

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
}
