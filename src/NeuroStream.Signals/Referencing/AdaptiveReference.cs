using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

internal static class AdaptiveReference
{
    /// <summary>One neuron may show on this many electrodes, so no fewer than one more can tell it from common noise.</summary>
    public const int NeuronSites = 4;
}

/// <summary>
/// Regresses each electrode on the mean of the others and on that mean's slope, over the last few milliseconds, and subtracts
/// the fit. The two coefficients are the gain and the lag with which common noise reaches the electrode. While that noise
/// is at its usual level, a slowly fitted gain serves instead.
/// </summary>
internal sealed class AdaptiveReference<T> : IReference
    where T : unmanaged, ILanes<T>
{
    /// <summary>Keeps decaying sums out of the denormal range and divisors above 0.</summary>
    private const float Tiny = 1e-20f;

    private readonly GroupSignals<T> _group;
    private readonly CommonMode<T> _common;
    private readonly ResidualCanceller<T> _canceller;
    private readonly Trace<T> _reference;
    private readonly LaneArray<T> _sums;
    private readonly float _decay;
    private readonly float _slowDecay;
    private readonly float _priorFrames;
    private readonly float _lagPriorFrames;
    private bool _wasStirring;

    public AdaptiveReference(GroupSignals<T> group, CommonMode<T> common)
    {
        var timing = group.Timing;
        (_group, _common) = (group, common);
        _canceller = new(group);
        _reference = new(group.ChannelCount, timing.Hop, timing.FilteredLag, timing.DenoisedLag + 1);
        _sums = new(_reference.Strips * Sum.Count);
        _decay = timing.Decay(Tuning.Reference.FitMs);
        _slowDecay = timing.Decay(Tuning.Reference.QuietFitMs);
        _priorFrames = Tuning.Reference.PriorMs * (float)timing.RateHz / 1000;

        // A faster rate makes the slope between frames smaller, and a given lag more frames long.
        _lagPriorFrames = _priorFrames * (float)Math.Pow(40_000 / timing.RateHz, 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        _reference.Advance();
        for (int strip = 0; strip < _reference.Strips; strip++)
        {
            var sums = _sums.Span.Slice(strip * Sum.Count, Sum.Count);
            T sigma = _group.Noise.Denoised.SigmaUv[strip], power = T.MulAdd(sigma, sigma, T.Of(Tiny));
            if (_common.IsStirring)
            {
                LeaveOneOut(strip);
                Accumulate(strip, sums, _wasStirring ? _decay : 0);
                SubtractFit(strip, sums, power);
            }
            else
            {
                SubtractQuietly(strip, sums, power);
            }
        }

        _wasStirring = _common.IsStirring;
        if (_common.IsLoud && _group.Roster.Contributors > AdaptiveReference.NeuronSites)
        {
            _canceller.Run();
        }
    }

    /// <summary>One over the number of other electrodes in the sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Share(int strip) =>
        _group.Roster.Contributors > AdaptiveReference.NeuronSites ? T.Of(1) / (T.Of(_group.Roster.Contributors) - _group.Roster.Weights[strip]) : default;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LeaveOneOut(int strip)
    {
        T share = Share(strip);
        var totals = _common.Totals;
        var kept = _common.Kept(strip)[..totals.Length];
        var reference = _reference.Newest(strip)[..totals.Length];
        for (int n = 0; n < totals.Length; n++)
        {
            reference[n] = (T.Of(totals[n]) - kept[n]) * share;
        }
    }

    // The slope is a central difference, so the sums run one frame behind the filter.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accumulate(int strip, Span<T> sums, float memory)
    {
        int lag = _reference.Lag;
        ReadOnlySpan<T> own = _group.Filtered.Frames(strip, lag + 1, _group.Timing.Hop);
        ReadOnlySpan<T> reference = _reference.Frames(strip, lag, own.Length + 2), ahead = reference.Slice(2, own.Length);
        T before = reference[0], level = reference[1];
        T levelLevel = T.Of(Tiny), levelSlope = levelLevel, slopeSlope = levelLevel, ownLevel = levelLevel, ownSlope = levelLevel;
        for (int n = 0; n < own.Length; n++)
        {
            T after = ahead[n], slope = after - before, x = own[n];
            levelLevel = T.MulAdd(level, level, levelLevel);
            levelSlope = T.MulAdd(level, slope, levelSlope);
            slopeSlope = T.MulAdd(slope, slope, slopeSlope);
            ownLevel = T.MulAdd(x, level, ownLevel);
            ownSlope = T.MulAdd(x, slope, ownSlope);
            before = level;
            level = after;
        }

        T decay = T.Of(memory);
        sums = sums[..Sum.Count];
        sums[Sum.LevelLevel] = T.MulAdd(decay, sums[Sum.LevelLevel], levelLevel);
        sums[Sum.LevelSlope] = T.MulAdd(decay, sums[Sum.LevelSlope], levelSlope);
        sums[Sum.SlopeSlope] = T.MulAdd(decay, sums[Sum.SlopeSlope], slopeSlope);
        sums[Sum.OwnLevel] = T.MulAdd(decay, sums[Sum.OwnLevel], ownLevel);
        sums[Sum.OwnSlope] = T.MulAdd(decay, sums[Sum.OwnSlope], ownSlope);
    }

    // Between artifacts the gain hardly moves, so it is fitted slowly, in the same pass that forms the reference.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractQuietly(int strip, Span<T> sums, in T power)
    {
        var totals = _common.Totals;
        Span<T> denoised = _group.Denoised.Newest(strip)[..totals.Length];
        Span<T> reference = _reference.Frames(strip, _reference.Lag, totals.Length + 2);
        ReadOnlySpan<T> own = _group.Filtered.Frames(strip, _group.Denoised.Lag, totals.Length)[..totals.Length];
        ReadOnlySpan<T> kept = _common.Kept(strip)[..totals.Length];
        T share = Share(strip);
        T minusGain = default(T) - QuietGain(sums, power * T.Of(_priorFrames));
        T before = default, level = reference[1], levelLevel = default, ownLevel = default;
        for (int n = 0; n < totals.Length; n++)
        {
            T x = own[n];
            denoised[n] = T.MulAdd(minusGain, level, x);
            if ((n & 3) == 0)
            {
                levelLevel = T.MulAdd(level, level, levelLevel);
                ownLevel = T.MulAdd(x, level, ownLevel);
            }

            before = level;
            level = (T.Of(totals[n]) - kept[n]) * share;
        }

        // The next hop reads no further back than this.
        (reference[^2], reference[^1]) = (before, level);
        T decay = T.Of(_slowDecay), weight = _group.Roster.Clean[strip];
        sums[Sum.QuietLevelLevel] = T.MulAdd(decay, sums[Sum.QuietLevelLevel], T.MulAdd(weight, levelLevel, T.Of(Tiny)));
        sums[Sum.QuietOwnLevel] = T.MulAdd(decay, sums[Sum.QuietOwnLevel], T.MulAdd(weight, ownLevel, T.Of(Tiny)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T QuietGain(Span<T> sums, T ridge) => sums[Sum.QuietOwnLevel] / (sums[Sum.QuietLevelLevel] + ridge);

    // Ridge regression towards the gain seen in quiet, or towards 1 in a large artifact, with no lag.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractFit(int strip, Span<T> sums, in T power)
    {
        sums = sums[..Sum.Count];
        T ridge = power * T.Of(_priorFrames), lagRidge = power * T.Of(_lagPriorFrames);
        T expected = _common.IsWidespread ? T.Of(1) : QuietGain(sums, ridge);
        T perLevel = T.Of(1) / (sums[Sum.LevelLevel] + ridge);
        T ownLevel = T.MulAdd(ridge, expected, sums[Sum.OwnLevel]);
        T overlap = sums[Sum.LevelSlope] * perLevel;
        T slopePower = T.Max(sums[Sum.SlopeSlope] - (overlap * sums[Sum.LevelSlope]), sums[Sum.SlopeSlope] * T.Of(1e-4f)) + lagRidge;
        T minusLag = ((overlap * ownLevel) - sums[Sum.OwnSlope]) / slopePower;
        T minusGain = default(T) - T.MulAdd(minusLag, overlap, ownLevel * perLevel);

        var denoised = _group.Denoised.Newest(strip);
        int lag = _group.Denoised.Lag;
        ReadOnlySpan<T> own = _group.Filtered.Frames(strip, lag, denoised.Length);
        ReadOnlySpan<T> reference = _reference.Frames(strip, lag - 1, denoised.Length + 2), ahead = reference.Slice(2, denoised.Length);
        T before = reference[0], level = reference[1];
        for (int n = 0; n < denoised.Length; n++)
        {
            T after = ahead[n];
            denoised[n] = T.MulAdd(minusLag, after - before, T.MulAdd(minusGain, level, own[n]));
            before = level;
            level = after;
        }
    }

    private static class Sum
    {
        public const int LevelLevel = 0;
        public const int LevelSlope = 1;
        public const int SlopeSlope = 2;
        public const int OwnLevel = 3;
        public const int OwnSlope = 4;
        public const int QuietLevelLevel = 5;
        public const int QuietOwnLevel = 6;
        public const int Count = 7;
    }
}
