using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Follows each channel's noise SD. A window gives median(|x|) / 0.6745 of one frame a hop, and windows are averaged with their
/// pull limited, so a loud one counts for little. A level that stays far off is a real change, and is learnt afresh.
/// </summary>
internal sealed class NoiseTracker<T>
    where T : unmanaged, ILanes<T>
{
    private const float LargestPull = 0.25f;
    private const float FarOff = 1.35f;
    private const float SmallestUv = 1e-9f;

    private readonly int _windowHops;
    private readonly int _memoryWindows;
    private readonly int _fallWindows;
    private readonly int _riseWindows;
    private readonly LaneArray<T> _magnitudes;
    private readonly LaneArray<T> _counts;
    private readonly LaneArray<T> _windowUv;
    private readonly State[] _states;

    /// <param name="timing">The profile's durations.</param>
    /// <param name="channels">The channel count.</param>
    /// <param name="memoryS">How much of the past the estimate covers.</param>
    /// <param name="riseS">How long a much higher level must last to be taken as the new noise.</param>
    public NoiseTracker(Timing timing, int channels, double memoryS, double riseS)
    {
        _windowHops = timing.NoiseWindowHops;
        _memoryWindows = timing.NoiseWindows(memoryS / 2);
        _fallWindows = timing.NoiseWindows(0.36);
        _riseWindows = timing.NoiseWindows(riseS);
        _magnitudes = new(VectorWidths.Strips<T>(channels) * _windowHops);
        _counts = LaneArray<T>.ForChannels(channels);
        _windowUv = LaneArray<T>.ForChannels(channels);
        _states = new State[channels];
        SigmaUv = LaneArray<T>.ForChannels(channels);
        Inverse = LaneArray<T>.ForChannels(channels);
    }

    /// <summary>0 until known.</summary>
    public LaneArray<T> SigmaUv { get; }

    /// <summary>1 / <see cref="SigmaUv"/>; 0 until known.</summary>
    public LaneArray<T> Inverse { get; }

    /// <summary>The last window's level; NaN if too few of its frames counted.</summary>
    public ReadOnlySpan<float> WindowUv => _windowUv.Floats;

    public int WindowsLearnt(int channel) => _states[channel].Total;

    /// <summary>Takes a frame, in the lanes where <paramref name="counts"/> is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int strip, int hopInWindow, T frame, T counts)
    {
        _magnitudes[(strip * _windowHops) + hopInWindow] = T.IfLess(default, counts, T.Abs(frame), T.Of(float.PositiveInfinity));
        _counts[strip] += counts;
    }

    /// <summary>Ends the window and sets <see cref="WindowUv"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure()
    {
        for (int strip = 0; strip < _counts.Span.Length; strip++)
        {
            T median = LaneStatistics.Median<T>(_magnitudes.Span.Slice(strip * _windowHops, _windowHops), _counts[strip]);
            _windowUv[strip] = T.IfLess(_counts[strip], T.Of(_windowHops / 6), T.Of(float.NaN), T.Of(Gaussian.SdPerMedianMagnitude) * median);
            _counts[strip] = default;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(int channel, float levelUv)
    {
        if (!(levelUv > SmallestUv))
        {
            return;
        }

        ref var state = ref _states[channel];
        float sigma = SigmaUv.Floats[channel];
        int side = sigma == 0 ? 0 : levelUv > sigma * FarOff ? 1 : levelUv < sigma / FarOff ? -1 : 0;
        (state.Run, state.RunSumUv) = side * state.Run > 0 ? (state.Run + side, state.RunSumUv + levelUv) : (side, levelUv);
        state.Total = Math.Min(state.Total + 1, int.MaxValue - 1);
        state.Weight = Math.Min(state.Weight + 1, _memoryWindows);
        if (sigma == 0)
        {
            sigma = levelUv;
        }
        else if (state.Run >= _riseWindows || -state.Run >= _fallWindows)
        {
            sigma = state.RunSumUv / Math.Abs(state.Run);
            (state.Run, state.Weight) = (0, Math.Min(4, _memoryWindows));
        }
        else
        {
            sigma += Math.Clamp(levelUv - sigma, -LargestPull * sigma, LargestPull * sigma) / state.Weight;
        }

        SigmaUv.Floats[channel] = sigma;
        Inverse.Floats[channel] = 1 / sigma;
    }

    private struct State
    {
        public int Total;
        public int Weight;
        public int Run;
        public float RunSumUv;
    }
}
