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
    /// <summary>Early windows take this many frames a hop, so that the first thresholds are already good.</summary>
    public const int MostFramesPerHop = 4;

    private const float LargestPull = 0.25f;
    private const float FarOff = 1.35f;
    private const float SmallestUv = 1e-9f;

    /// <summary>A level that was learnt afresh counts as this many windows.</summary>
    private const int FreshWeight = 4;

    private readonly int _mostRows;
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
        _mostRows = timing.NoiseWindowHops * MostFramesPerHop;
        _memoryWindows = timing.NoiseWindows(memoryS / 2);
        _fallWindows = timing.NoiseWindows(Tuning.Noise.FallS);
        _riseWindows = timing.NoiseWindows(riseS);
        _magnitudes = new(VectorWidths.Strips<T>(channels) * _mostRows);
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
    public void Add(int strip, int row, T frame, T counts)
    {
        _magnitudes[(strip * _mostRows) + row] = T.IfLess(default, counts, T.Abs(frame), T.Of(float.PositiveInfinity));
        _counts[strip] += counts;
    }

    /// <summary>Ends the window and sets <see cref="WindowUv"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(int rows)
    {
        for (int strip = 0; strip < _counts.Span.Length; strip++)
        {
            T median = LaneStatistics.Median<T>(_magnitudes.Span.Slice(strip * _mostRows, rows), _counts[strip]);
            _windowUv[strip] = T.IfLess(_counts[strip], T.Of(rows / 6), T.Of(float.NaN), T.Of(Gaussian.SdPerMedianMagnitude) * median);
            _counts[strip] = default;
        }
    }

    /// <summary>Takes the last window into a channel's estimate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(int channel)
    {
        ref var state = ref _states[channel];
        float levelUv = WindowUv[channel], sigma = SigmaUv.Floats[channel];

        // No neuron fires so fast for so long that nothing lies between its spikes: the noise has risen to the threshold.
        state.Starved = float.IsNaN(levelUv) ? Math.Min(state.Starved + 1, _riseWindows) : 0;
        levelUv = state.Starved == _riseWindows ? 2 * sigma : levelUv;
        if (!(levelUv > SmallestUv))
        {
            return;
        }

        int side = SideOf(levelUv, sigma);
        bool continuesRun = side * state.Run > 0;
        state.Run = continuesRun ? state.Run + side : side;
        state.RunSumUv = continuesRun ? state.RunSumUv + levelUv : levelUv;
        state.Total = Math.Min(state.Total + 1, int.MaxValue - 1);
        state.Weight = Math.Min(state.Weight + 1, _memoryWindows);
        if (sigma == 0)
        {
            sigma = levelUv;
        }
        else if (state.Run >= _riseWindows || -state.Run >= _fallWindows)
        {
            sigma = state.RunSumUv / Math.Abs(state.Run);
            state.Run = 0;
            state.Weight = Math.Min(FreshWeight, _memoryWindows);
        }
        else
        {
            sigma += Math.Clamp(levelUv - sigma, -LargestPull * sigma, LargestPull * sigma) / state.Weight;
        }

        SigmaUv.Floats[channel] = sigma;
        Inverse.Floats[channel] = 1 / sigma;
    }

    /// <summary>1 for a level far above the estimate, -1 for one far below it, and else 0.</summary>
    private static int SideOf(float levelUv, float sigmaUv)
    {
        if (sigmaUv == 0)
        {
            return 0;
        }

        if (levelUv > sigmaUv * FarOff)
        {
            return 1;
        }

        return levelUv < sigmaUv / FarOff ? -1 : 0;
    }

    private struct State
    {
        public int Total;
        public int Weight;
        public int Starved;
        public int Run;
        public float RunSumUv;
    }
}
