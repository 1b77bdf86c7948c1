using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>
/// Regresses each electrode on the mean of the others and on that mean's slope, over the last few milliseconds, and subtracts
/// the fit. The two coefficients are the gain and the lag with which common noise reaches the electrode. While that noise
/// is at its usual level, a slowly fitted gain serves instead.
/// </summary>
internal sealed class GainFit<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Keeps decaying sums out of the denormal range and divisors above 0.</summary>
    private const float Tiny = 1e-20f;

    private readonly GroupSignals<T> _group;
    private readonly ICommonSum<T> _common;
    private readonly Trace<T> _reference;
    private readonly LaneArray<T> _sums;
    private readonly float _decay;
    private readonly float _slowDecay;
    private readonly float _priorFrames;
    private readonly float _lagPriorFrames;

    public GainFit(GroupSignals<T> group, ICommonSum<T> common)
    {
        var timing = group.Timing;
        (_group, _common) = (group, common);
        _reference = new(group.ChannelCount, timing.Hop, timing.FilteredLag, timing.DenoisedLag + 1);
        _sums = new(_reference.Strips * Sum.Count);
        _decay = timing.Decay(Tuning.Reference.FitMs);
        _slowDecay = timing.Decay(Tuning.Reference.QuietFitMs);
        _priorFrames = Tuning.Reference.PriorMs * (float)timing.RateHz / 1000;

        // A faster rate makes the slope between frames smaller, and a given lag more frames long.
        _lagPriorFrames = _priorFrames * (float)Math.Pow(40_000 / timing.RateHz, 2);
    }

    /// <summary>Begins a hop. Each strip then goes through <see cref="SubtractFast"/> or <see cref="SubtractQuietly"/>.</summary>
    public void Advance() => _reference.Advance();

    /// <summary>The gain with which the usual common noise reaches each electrode.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T QuietGain(int strip)
    {
        var sums = Sums(strip);
        return sums[Sum.QuietOwnLevel] / (sums[Sum.QuietLevelLevel] + (Power(strip) * T.Of(_priorFrames)));
    }

    /// <summary>The quiet gain that leaves the best ratio of spike to noise, if the reference holds this share of the spike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T QuietGain(int strip, T leak)
    {
        var sums = Sums(strip);
        T levelLevel = sums[Sum.QuietLevelLevel], ownLevel = sums[Sum.QuietOwnLevel];
        T benefit = T.Max(default, ownLevel - (leak * sums[Sum.QuietOwnOwn]));
        T cost = T.Max(levelLevel - (leak * ownLevel), levelLevel * T.Of(0.25f));
        return benefit / (cost + (Power(strip) * T.Of(_priorFrames)));
    }

    /// <param name="strip">The strip.</param>
    /// <param name="share">One over the number of other electrodes in the sum.</param>
    /// <param name="expectedGain">What the fit leans to, while it has little to go by.</param>
    /// <param name="learns">1 in the lanes whose fit may take in this hop, else 0.</param>
    /// <param name="isFresh">True in the first hop of an artifact, which owes nothing to the last.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractFast(int strip, in T share, in T expectedGain, in T learns, bool isFresh)
    {
        LeaveOneOut(strip, share);
        Accumulate(strip, learns, isFresh ? default : T.IfLess(default, learns, T.Of(_decay), T.Of(1)));
        SubtractFit(strip, expectedGain);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<T> Sums(int strip) => _sums.Span.Slice(strip * Sum.Count, Sum.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Power(int strip)
    {
        T sigma = _group.Noise.Denoised.SigmaUv[strip];
        return T.MulAdd(sigma, sigma, T.Of(Tiny));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LeaveOneOut(int strip, in T share)
    {
        var totals = _common.Totals;
        T high = T.Of(_common.LimitUv), low = T.Of(-_common.LimitUv);
        var kept = _common.Kept(strip)[..totals.Length];
        var reference = _reference.Newest(strip)[..totals.Length];
        for (int n = 0; n < totals.Length; n++)
        {
            reference[n] = T.Max(low, T.Min(high, (T.Of(totals[n]) - kept[n]) * share));
        }
    }

    // The slope is a central difference, so the sums run one frame behind the filter.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accumulate(int strip, in T learns, in T decay)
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

        var sums = Sums(strip);
        sums[Sum.LevelLevel] = T.MulAdd(decay, sums[Sum.LevelLevel], learns * levelLevel);
        sums[Sum.LevelSlope] = T.MulAdd(decay, sums[Sum.LevelSlope], learns * levelSlope);
        sums[Sum.SlopeSlope] = T.MulAdd(decay, sums[Sum.SlopeSlope], learns * slopeSlope);
        sums[Sum.OwnLevel] = T.MulAdd(decay, sums[Sum.OwnLevel], learns * ownLevel);
        sums[Sum.OwnSlope] = T.MulAdd(decay, sums[Sum.OwnSlope], learns * ownSlope);
    }

    /// <summary>Between artifacts the gain hardly moves, so it is fitted slowly, in the same pass that forms the reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractQuietly(int strip, in T share, in T gain, in T learns)
    {
        var totals = _common.Totals;
        Span<T> reference = _reference.Frames(strip, _reference.Lag, totals.Length + 2);
        var own = _group.Filtered.Frames(strip, _group.Denoised.Lag, totals.Length);
        Unsafe.SkipInit(out QuietSums<T> hop);
        hop.Level = reference[1];
        ReferenceKernel.Subtract(own, _common.Kept(strip), totals, share, gain, _common.LimitUv, _group.Denoised.Newest(strip), ref hop);

        // The next hop reads no further back than this.
        reference[^2] = hop.Before;
        reference[^1] = hop.Level;
        var sums = Sums(strip);
        T decay = T.Of(_slowDecay);
        sums[Sum.QuietLevelLevel] = T.MulAdd(decay, sums[Sum.QuietLevelLevel], T.MulAdd(learns, hop.LevelLevel, T.Of(Tiny)));
        sums[Sum.QuietOwnLevel] = T.MulAdd(decay, sums[Sum.QuietOwnLevel], T.MulAdd(learns, hop.OwnLevel, T.Of(Tiny)));
        sums[Sum.QuietOwnOwn] = T.MulAdd(decay, sums[Sum.QuietOwnOwn], T.MulAdd(learns, hop.OwnOwn, T.Of(Tiny)));
    }

    // Ridge regression towards the expected gain, with no lag.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractFit(int strip, in T expected)
    {
        var sums = Sums(strip);
        T power = Power(strip);
        T ridge = power * T.Of(_priorFrames), lagRidge = power * T.Of(_lagPriorFrames);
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
        public const int QuietOwnOwn = 7;
        public const int Count = 8;
    }
}
