using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Noise;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Turns a tracker's windows into its estimate. They are averaged with their pull limited, so a loud one counts for little. A level
/// that stays far off is a real change, and is taken at once. The level before a fall is remembered, so that a lull costs nothing when it ends.
/// </summary>
internal sealed class NoiseFollower<T>(Timing timing, NoiseTracker<T> noise, double memoryS, double riseS)
    where T : unmanaged, ILanes<T>
{
    private const float SmallestUv = 1e-9f;

    private readonly int _memoryWindows = timing.NoiseWindows(memoryS / 2);
    private readonly int _fallWindows = timing.NoiseWindows(FallS);
    private readonly int _riseWindows = timing.NoiseWindows(riseS);
    private readonly int _establishedWindows = timing.NoiseWindows(EstablishedS);
    private readonly int _rememberedWindows = timing.NoiseWindows(RememberedS);
    private readonly float _driftShare = 1f / timing.NoiseWindows(DriftS);
    private readonly State[] _states = new State[noise.SigmaUv.Floats.Length];

    /// <param name="channel">The channel.</param>
    /// <param name="isQuiet">False in an artifact, whose windows are not averaged.</param>
    /// <param name="mayRise">Whether a lasting rise is taken even so.</param>
    /// <returns>Whether the estimate jumped.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Learn(int channel, bool isQuiet, bool mayRise)
    {
        ref var state = ref _states[channel];
        float levelUv = noise.WindowUv[channel], sigmaUv = noise.SigmaUv.At(channel);

        // No neuron fires so fast for so long that nothing lies between its spikes: the noise has risen to the threshold.
        state.Starved = float.IsNaN(levelUv) ? state.Starved + 1 : 0;
        if (state.Starved >= _riseWindows && sigmaUv > 0)
        {
            return Jump(channel, 2 * sigmaUv);
        }

        if (!(levelUv > SmallestUv))
        {
            return false;
        }

        state.Age = Math.Min(state.Age + 1, int.MaxValue - 1);
        if (noise.WindowsLearnt(channel) < Thresholds<T>.WarmUpWindows && levelUv > SilentStart * sigmaUv)
        {
            state = new() { Weight = 1, IsWaking = sigmaUv > 0 };
            noise.Forget(channel);
            noise.Set(channel, levelUv);
            return true;
        }

        // The window in which the amplifier woke was partly silent too, so the next one replaces it.
        if (state.IsWaking)
        {
            state.IsWaking = false;
            noise.Set(channel, levelUv);
            return false;
        }

        int side = levelUv > sigmaUv * FarOff ? 1 : 0;
        side = levelUv < sigmaUv / FarOff ? -1 : side;
        if (side > 0 && state.Age < _rememberedWindows && Math.Abs(levelUv - state.EarlierUv) < BackWithin * state.EarlierUv)
        {
            float earlierUv = state.EarlierUv;
            state = new() { Weight = Math.Min(_establishedWindows, _memoryWindows) };
            noise.Set(channel, earlierUv);
            return true;
        }

        ExtendRun(ref state, side < 0 || isQuiet || mayRise ? side : 0, levelUv, sigmaUv);
        if (state.Run >= _riseWindows || -state.Run >= _fallWindows)
        {
            // Bursts on top of the noise must not be taken for it, so a rise goes by its lowest window.
            return Jump(channel, Math.Min(state.RunSumUv / Math.Abs(state.Run), side > 0 ? AboveLowest * state.RunLowestUv : float.MaxValue));
        }

        // Creeping towards a new level would end its run before it could be taken whole.
        if (isQuiet && Math.Abs(state.Run) <= ChanceRun)
        {
            Average(ref state, channel, levelUv, sigmaUv);
        }

        return false;
    }

    /// <summary>Takes the last window as the new level, if it is far above the estimate.</summary>
    public void CatchUp(int channel)
    {
        if (noise.WindowUv[channel] > FarOff * noise.SigmaUv.At(channel))
        {
            Jump(channel, noise.WindowUv[channel]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ExtendRun(ref State state, int side, float levelUv, float sigmaUv)
    {
        bool continues = side * state.Run > 0;
        state.BeforeRunUv = continues ? state.BeforeRunUv : sigmaUv;
        state.Run = continues ? state.Run + side : side;
        state.RunSumUv = continues ? state.RunSumUv + levelUv : levelUv;
        state.RunLowestUv = continues ? Math.Min(state.RunLowestUv, levelUv) : levelUv;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Average(ref State state, int channel, float levelUv, float sigmaUv)
    {
        float pull = Math.Clamp((levelUv / sigmaUv) - 1, -LargestPull, LargestPull);

        // A change too small for a jump still pulls one way for window after window, and then the past counts for less.
        state.Drift += (pull - state.Drift) * _driftShare;
        state.Weight = Math.Min(state.Weight + 1, Math.Abs(state.Drift) > LargestDrift ? Math.Min(FreshWeight, _memoryWindows) : _memoryWindows);
        noise.Set(channel, sigmaUv * (1 + (pull / state.Weight)));
    }

    private bool Jump(int channel, float levelUv)
    {
        ref var state = ref _states[channel];
        float earlierUv = state.Run < 0 && state.Age >= _establishedWindows ? state.BeforeRunUv : 0;
        state = new() { Weight = Math.Min(FreshWeight, _memoryWindows), EarlierUv = earlierUv };
        noise.Set(channel, levelUv);
        return true;
    }

    private struct State
    {
        /// <summary>How many windows the estimate stands for.</summary>
        public int Weight;

        /// <summary>Windows since the last jump.</summary>
        public int Age;
        public int Starved;
        public bool IsWaking;

        /// <summary>Windows in a row that were far above the estimate, or if negative, far below.</summary>
        public int Run;
        public float BeforeRunUv;
        public float RunSumUv;
        public float RunLowestUv;
        public float Drift;

        /// <summary>The level before the last fall; 0 if none is remembered.</summary>
        public float EarlierUv;
    }
}
