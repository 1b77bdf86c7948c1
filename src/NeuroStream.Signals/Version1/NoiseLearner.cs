using System.Runtime.CompilerServices;
using NeuroStream.Signals.Detection;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Version1;

/// <summary>The learner of each of a group's noise levels.</summary>
internal sealed class NoiseLearners<T>
    where T : unmanaged, ILanes<T>
{
    public NoiseLearners(GroupSignals<T> group, DetectionSettings detection)
    {
        var (timing, noise) = (group.Timing, group.Noise);
        double memoryS = detection.NoiseWindowS;

        // Where artifacts are not left out, only their shortness tells them from a rise in noise.
        double riseS = detection.NoiseFromQuietOnly ? ReleasedTuning.RiseS : memoryS;
        Filtered = new(timing, noise.Filtered, memoryS, ReleasedTuning.RiseS);
        Common = new(timing, noise.Common, memoryS, ReleasedTuning.RiseS);
        Denoised = new(timing, noise.Denoised, memoryS, riseS);
        Detected = noise.Detected == noise.Denoised ? null : new(timing, noise.Detected, memoryS, riseS);
    }

    public NoiseLearner<T> Filtered { get; }

    public NoiseLearner<T> Common { get; }

    public NoiseLearner<T> Denoised { get; }

    /// <summary>Null where the denoised signal meets the threshold itself.</summary>
    public NoiseLearner<T>? Detected { get; }
}

/// <summary>
/// Averages a tracker's windows with their pull limited, so a loud one counts for little. A level that stays far off is a
/// real change, and is learnt afresh.
/// </summary>
internal sealed class NoiseLearner<T>(Timing timing, NoiseTracker<T> noise, double memoryS, double riseS)
    where T : unmanaged, ILanes<T>
{
    private const float LargestPull = 0.25f;
    private const float FarOff = 1.35f;
    private const float SmallestUv = 1e-9f;

    /// <summary>A level that was learnt afresh counts as this many windows.</summary>
    private const int FreshWeight = 4;

    private readonly int _memoryWindows = timing.NoiseWindows(memoryS / 2);
    private readonly int _fallWindows = timing.NoiseWindows(Tuning.Noise.FallS);
    private readonly int _riseWindows = timing.NoiseWindows(riseS);
    private readonly State[] _states = new State[noise.SigmaUv.Floats.Length];

    /// <summary>Takes the last window into a channel's estimate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(int channel)
    {
        ref var state = ref _states[channel];
        float levelUv = noise.WindowUv[channel], sigma = noise.SigmaUv.At(channel);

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

        noise.Set(channel, sigma);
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
        public int Weight;
        public int Starved;
        public int Run;
        public float RunSumUv;
    }
}
