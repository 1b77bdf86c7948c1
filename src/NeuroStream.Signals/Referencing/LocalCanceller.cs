using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Local;

namespace NeuroStream.Signals.Referencing;

/// <summary>
/// Removes what one reference cannot: the noise of a bank, a shank or a depth, and a second muscle. Each patch of 16 channels
/// loses what 16 witnesses predict of it. The usual noise has a slow fit, and artifacts a fast one of their own.
/// </summary>
internal sealed class LocalCanceller<T>
    where T : unmanaged, ILanes<T>
{
    private const int Size = VectorWidths.PatchChannels;

    private readonly GroupSignals<T> _group;
    private readonly CommonNoise<T> _common;
    private readonly PatchFit<T>[] _slow;
    private readonly PatchFit<T>[] _fast;
    private readonly PatchFrames<T> _frames;
    private readonly LaneArray<T> _peaksUv = new(Size / T.Count);
    private readonly bool[] _spansANeuron;
    private readonly int _slowLearnHops;
    private readonly int _slowRefitLessons;
    private readonly int _fastRefitHops;
    private readonly float _slowDecay;
    private readonly float _fastDecay;
    private int _hopsToSlowLearning;
    private int _lessonsToSlowRefit;
    private int _hopsToFastRefit;
    private bool _usualNoiseIsLocal;

    public LocalCanceller(GroupSignals<T> group, CommonNoise<T> common, SiteMap sites)
    {
        var timing = group.Timing;
        _group = group;
        _common = common;
        _frames = new(group.ChannelCount, timing.Hop);
        var workspace = new PatchFit<T>.Workspace();
        var witnesses = Enumerable.Range(0, _frames.Patches).Select(patch => new Witnesses<T>(sites, patch)).ToList();
        _spansANeuron = [.. witnesses.Select(chosen => chosen.SpanANeuron)];
        _slow = [.. witnesses.Select(chosen => new PatchFit<T>(group, chosen, _frames, workspace))];
        _fast = [.. witnesses.Select(chosen => new PatchFit<T>(group, chosen, _frames, workspace))];
        _slowLearnHops = _hopsToSlowLearning = timing.Hops(SlowLearnEveryMs);
        _slowRefitLessons = _lessonsToSlowRefit = timing.Hops(SlowRefitMs / _slowLearnHops);
        _fastRefitHops = timing.Hops(FastRefitMs);
        _slowDecay = timing.Decay(SlowMs / _slowLearnHops);
        _fastDecay = timing.Decay(FastMs);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run()
    {
        if (_common.IsLoud)
        {
            RunFast();
        }
        else if (--_hopsToSlowLearning == 0 || _usualNoiseIsLocal)
        {
            RunSlowly();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunFast()
    {
        bool refits = --_hopsToFastRefit <= 0;
        _hopsToFastRefit = refits ? _fastRefitHops : _hopsToFastRefit;
        TakeFrames();
        foreach (var fit in _fast)
        {
            if (!_common.Spikes.IsSteep)
            {
                fit.Learn(FastStrideFrames, _fastDecay);
            }

            if (refits)
            {
                fit.Solve(FastRidge, FastLeastBenefit);
            }

            fit.Subtract();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunSlowly()
    {
        bool learns = _hopsToSlowLearning == 0;
        if (learns)
        {
            _hopsToSlowLearning = _slowLearnHops;
            _lessonsToSlowRefit--;
        }

        bool refits = _lessonsToSlowRefit == 0;
        _lessonsToSlowRefit = refits ? _slowRefitLessons : _lessonsToSlowRefit;
        TakeFrames();
        _usualNoiseIsLocal = false;
        foreach (var fit in _slow)
        {
            if (learns && !_common.MayBeNeuron)
            {
                fit.Learn(SlowStrideFrames, _slowDecay);
            }

            if (refits)
            {
                fit.Solve(SlowRidge, SlowLeastBenefit);
            }

            fit.Subtract();
            _usualNoiseIsLocal |= fit.IsUseful;
        }
    }

    // Spikes are left out, and the rest is clipped, so that a missed one spreads little. Both go by the patch's own level, since
    // a burst on one bank looks like a spike to the rest of the group.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeFrames()
    {
        int stripsPerPatch = Size / T.Count;
        float mostUv = _common.Spikes.IsSteep ? Math.Min(LargestUv, _common.Sum.LimitUv) : LargestUv;
        for (int first = 0; first < _group.Denoised.Strips; first += stripsPerPatch)
        {
            int end = Math.Min(first + stripsPerPatch, _group.Denoised.Strips);
            T levelUv = T.Of(_spansANeuron[first / stripsPerPatch] || _common.IsLoud ? Math.Min(mostUv, QuietestPeakUv(first, end)) : 0);
            for (int strip = first; strip < end; strip++)
            {
                T lasting = _common.IsLoud ? T.Of(AboveFloor) * _common.Spikes.FloorUv(strip) : default;
                T limit = T.Max(T.Of(AbovePatch) * levelUv, lasting);
                T member = _group.Roster.Weights[strip] * T.IfLess(_peaksUv[strip - first], limit, T.Of(1), _common.Spikes.Free[strip]);
                T high = T.Max(limit, T.Of(ClipSd) * _group.Noise.Filtered.SigmaUv[strip]);
                _frames.TakeClipped(strip, _group.Denoised.Newest(strip), high * member);
            }
        }
    }

    /// <summary>The lower quartile of the peaks that a patch's electrodes have in this hop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float QuietestPeakUv(int firstStrip, int endStrip)
    {
        _peaksUv.Floats.Fill(float.PositiveInfinity);
        int electrodes = 0;
        for (int strip = firstStrip; strip < endStrip; strip++)
        {
            T peak = LaneStatistics.Peak<T>(_group.Denoised.Newest(strip));
            _peaksUv[strip - firstStrip] = T.IfLess(default, _group.Roster.Weights[strip], peak, T.Of(float.PositiveInfinity));
            electrodes += (int)T.Total(_group.Roster.Weights[strip]);
        }

        return electrodes > Tuning.NeuronSites ? MedianFinder<T>.Middle(_peaksUv, Size, electrodes / 4, electrodes / 4) : 0;
    }
}
