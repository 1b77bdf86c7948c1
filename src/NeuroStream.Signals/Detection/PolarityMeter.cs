using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Direction;

namespace NeuroStream.Signals.Detection;

/// <summary>Counts each electrode's large deflections of either sign, to notice when the spikes point the way that is not detected.</summary>
internal sealed class PolarityMeter<T>(GroupSignals<T> group, HopSizes<T> sizes)
    where T : unmanaged, ILanes<T>
{
    private readonly int _stretchHops = group.Timing.Hops(StretchMs);
    private readonly float _decay = group.Timing.Decay(MemoryS * 1000 / group.Timing.Hops(StretchMs));
    private readonly LaneArray<State> _states = new(group.Detected.Strips);
    private int _hops;

    public Polarity Polarity { get; set; }

    public bool PointsOtherWay(int channel)
    {
        ref var state = ref _states[Lane.Strip<T>(channel)];
        float positive = Lane.Of(ref state.Positive, channel), negative = Lane.Of(ref state.Negative, channel);
        return Polarity switch
        {
            Polarity.Negative => positive > FewestSpikes && positive > Majority * negative,
            Polarity.Positive => negative > FewestSpikes && negative > Majority * positive,
            _ => false,
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(Unrest<T> unrest, bool isLoud)
    {
        _hops = _hops + 1 == _stretchHops ? 0 : _hops + 1;
        for (int strip = 0; strip < _states.Length; strip++)
        {
            ref var state = ref _states[strip];
            state.NextDepth = T.Max(state.NextDepth, sizes.DepthsUv[strip]);
            state.NextHeight = T.Max(state.NextHeight, sizes.HeightsUv[strip]);
            if (_hops == 0)
            {
                T least = group.Thresholds.LevelsUv[strip] * T.Max(T.Of(1), unrest.Levels[strip]) * T.Of(AboveThreshold);
                Count(strip, ref state, isLoud ? T.Of(float.PositiveInfinity) : least);
            }
        }
    }

    // A stretch counts if it is larger than those either side, so a spike's lobes do not.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Count(int strip, ref State state, T least)
    {
        T size = T.Max(state.Depth, state.Height);
        T rivals = T.Max(T.Max(least, state.EarlierSize), T.Max(state.NextDepth, state.NextHeight));
        T counts = T.IfLess(rivals, size, group.Roster.Weights[strip], default);
        T isPositive = T.IfLess(state.Depth, state.Height, counts, default);
        state.Positive = T.MulAdd(T.Of(_decay), state.Positive, isPositive + T.Of(1e-9f));
        state.Negative = T.MulAdd(T.Of(_decay), state.Negative, counts - isPositive + T.Of(1e-9f));
        state.EarlierSize = size;
        state.Depth = state.NextDepth;
        state.Height = state.NextHeight;
        state.NextDepth = state.NextHeight = default;
    }

    private struct State
    {
        public T EarlierSize;
        public T Depth;
        public T Height;
        public T NextDepth;
        public T NextHeight;

        /// <summary>The fading counts.</summary>
        public T Positive;
        public T Negative;
    }
}
