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
    private readonly CommonSum<T> _common;
    private readonly LaneArray<State> _states;
    private readonly LaneArray<T> _sigmasUv;

    /// <summary>Of the strip in hand: the last two frames of the hop before, and then this one.</summary>
    private readonly LaneArray<T> _reference;
    private readonly float _decay;
    private readonly float _slowDecay;
    private readonly float _priorFrames;
    private readonly float _lagPriorFrames;

    public GainFit(GroupSignals<T> group, CommonSum<T> common)
    {
        var timing = group.Timing;
        _group = group;
        _common = common;
        _states = new(group.Filtered.Strips);
        _sigmasUv = group.Noise.Denoised.SigmaUv;
        _reference = new(timing.Hop + 2);
        _decay = timing.Decay(Tuning.Reference.FitMs);
        _slowDecay = timing.Decay(Tuning.Reference.QuietFitMs);
        _priorFrames = Tuning.Reference.PriorMs * (float)timing.RateHz / 1000;

        // A faster rate makes the slope between frames smaller, and a given lag more frames long.
        _lagPriorFrames = _priorFrames * (float)Math.Pow(40_000 / timing.RateHz, 2);
    }

    /// <summary>The gain with which the usual common noise reaches each electrode.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T QuietGain(int strip)
    {
        ref var sums = ref _states[strip];
        return sums.QuietOwnLevel / (sums.QuietLevelLevel + (Power(strip) * T.Of(_priorFrames)));
    }

    /// <summary>The quiet gain that leaves the best ratio of spike to noise, if the reference holds this share of the spike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T QuietGain(int strip, T leak)
    {
        ref var sums = ref _states[strip];
        T levelLevel = sums.QuietLevelLevel, ownLevel = sums.QuietOwnLevel;
        T benefit = T.Max(default, ownLevel - (leak * sums.QuietOwnOwn));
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
    private T Power(int strip)
    {
        T sigma = _sigmasUv[strip];
        return T.MulAdd(sigma, sigma, T.Of(Tiny));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LeaveOneOut(int strip, in T share)
    {
        var totals = _common.Totals;
        T high = T.Of(_common.LimitUv), low = T.Of(-_common.LimitUv);
        Span<T> kept = _common.Kept(strip), reference = _reference.Span;
        ref var state = ref _states[strip];
        reference[0] = state.Before;
        reference[1] = state.Level;
        for (int n = 0; n < totals.Length; n++)
        {
            reference[n + 2] = ReferenceKernel.Mean(totals[n], kept[n * PatchFrames<T>.StripsPerPatch], share, low, high);
        }

        state.Before = reference[^2];
        state.Level = reference[^1];
    }

    // The slope is a central difference, so the sums run one frame behind the filter.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accumulate(int strip, in T learns, in T decay)
    {
        ReadOnlySpan<T> own = _group.Filtered.Frames(strip, _group.Denoised.Lag, _group.Timing.Hop);
        ReadOnlySpan<T> reference = _reference.Span, ahead = reference.Slice(2, own.Length);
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

        ref var sums = ref _states[strip];
        sums.LevelLevel = T.MulAdd(decay, sums.LevelLevel, learns * levelLevel);
        sums.LevelSlope = T.MulAdd(decay, sums.LevelSlope, learns * levelSlope);
        sums.SlopeSlope = T.MulAdd(decay, sums.SlopeSlope, learns * slopeSlope);
        sums.OwnLevel = T.MulAdd(decay, sums.OwnLevel, learns * ownLevel);
        sums.OwnSlope = T.MulAdd(decay, sums.OwnSlope, learns * ownSlope);
    }

    /// <summary>Between artifacts the gain hardly moves, so it is fitted slowly, in the same pass that forms the reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractQuietly(int strip, in T share, in T gain, in T learns)
    {
        var totals = _common.Totals;
        ref var sums = ref _states[strip];
        var own = _group.Filtered.Frames(strip, _group.Denoised.Lag, totals.Length);
        Unsafe.SkipInit(out QuietSums<T> hop);
        hop.Level = sums.Level;
        ReferenceKernel.Subtract(own, _common.Kept(strip), totals, share, gain, _common.LimitUv, _group.Denoised.Newest(strip), ref hop);
        sums.Before = hop.Before;
        sums.Level = hop.Level;
        T decay = T.Of(_slowDecay);
        sums.QuietLevelLevel = T.MulAdd(decay, sums.QuietLevelLevel, T.MulAdd(learns, hop.LevelLevel, T.Of(Tiny)));
        sums.QuietOwnLevel = T.MulAdd(decay, sums.QuietOwnLevel, T.MulAdd(learns, hop.OwnLevel, T.Of(Tiny)));
        sums.QuietOwnOwn = T.MulAdd(decay, sums.QuietOwnOwn, T.MulAdd(learns, hop.OwnOwn, T.Of(Tiny)));
    }

    // Ridge regression towards the expected gain, with no lag.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractFit(int strip, in T expected)
    {
        ref var sums = ref _states[strip];
        T power = Power(strip);
        T ridge = power * T.Of(_priorFrames), lagRidge = power * T.Of(_lagPriorFrames);
        T perLevel = T.Of(1) / (sums.LevelLevel + ridge);
        T ownLevel = T.MulAdd(ridge, expected, sums.OwnLevel);
        T overlap = sums.LevelSlope * perLevel;
        T slopePower = T.Max(sums.SlopeSlope - (overlap * sums.LevelSlope), sums.SlopeSlope * T.Of(1e-4f)) + lagRidge;
        T minusLag = ((overlap * ownLevel) - sums.OwnSlope) / slopePower;
        T minusGain = default(T) - T.MulAdd(minusLag, overlap, ownLevel * perLevel);

        var denoised = _group.Denoised.Newest(strip);
        ReadOnlySpan<T> own = _group.Filtered.Frames(strip, _group.Denoised.Lag, denoised.Length);
        ReadOnlySpan<T> reference = _reference.Span, ahead = reference.Slice(2, denoised.Length);
        T before = reference[0], level = reference[1];
        for (int n = 0; n < denoised.Length; n++)
        {
            T after = ahead[n];
            denoised[n] = T.MulAdd(minusLag, after - before, T.MulAdd(minusGain, level, own[n]));
            before = level;
            level = after;
        }
    }

    private struct State
    {
        /// <summary>The last two frames of the reference.</summary>
        public T Before;
        public T Level;

        public T QuietLevelLevel;
        public T QuietOwnLevel;
        public T QuietOwnOwn;

        public T LevelLevel;
        public T LevelSlope;
        public T SlopeSlope;
        public T OwnLevel;
        public T OwnSlope;
    }
}
