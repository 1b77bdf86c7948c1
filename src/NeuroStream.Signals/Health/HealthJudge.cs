using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Health;

/// <summary>Judges each channel of a group against its peers, window by window, and changes its state only on lasting evidence.</summary>
internal sealed class HealthJudge<T>(Timing timing, int channels)
    where T : unmanaged, ILanes<T>
{
    /// <summary>No electrode in tissue is this quiet; the amplifier alone is louder.</summary>
    private const float GroundedUv = 1;
    private const float DeadRatio = 0.25f;
    private const float NoisyRatio = 3.5f;
    private const float NoisyFloorUv = 15;
    private const float HumMarginUv = 200;

    /// <summary>A faulty channel must clear a limit by this factor to count as recovered.</summary>
    private const float Hysteresis = 1.3f;
    private const int FewestPeers = 3;

    private readonly int _leaveWindows = timing.NoiseWindows(Tuning.Health.LeaveS);
    private readonly int _returnWindows = timing.NoiseWindows(Tuning.Health.ReturnS);
    private readonly int _relabelWindows = timing.NoiseWindows(Tuning.Health.RelabelS);
    private readonly int _relapseWindows = timing.NoiseWindows(Tuning.Health.RelapseS);
    private readonly State[] _states = new State[channels];
    private readonly PeerLevel _now = new(channels);
    private readonly PeerLevel _quiet = new(channels);
    private readonly PeerLevel _hum = new(channels);

    public ChannelHealth HealthOf(int channel) => _states[channel].Health;

    /// <summary>Whether the last window showed a fault, lasting or not. Such a window must not teach the noise estimate.</summary>
    public bool LookedFaulty(int channel) => _states[channel].LookedFaulty;

    /// <param name="readings">One for each channel.</param>
    /// <param name="isWarmingUp">Before detection starts there is nothing to flap, so states follow the evidence at once.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(ReadOnlySpan<ChannelReading> readings, bool isWarmingUp)
    {
        float loudest = 0;
        int measured = 0, newlyBlank = 0;
        for (int channel = 0; channel < channels; channel++)
        {
            bool isBlank = float.IsNaN(readings[channel].FilteredUv);
            loudest = isBlank ? loudest : Math.Max(loudest, readings[channel].FilteredUv);
            measured += isBlank ? 0 : 1;
            newlyBlank += isBlank && HealthOf(channel) == ChannelHealth.Good ? 1 : 0;
        }

        // A dropout of the whole link says nothing about any electrode, and must not delay their return.
        if (measured == 0 || (newlyBlank > 3 * measured && !isWarmingUp))
        {
            return;
        }

        // The absolute floor holds only where the scale is plausible, which a louder channel shows.
        float floorUv = loudest > 3 * GroundedUv ? GroundedUv : 0;
        var peers = Survey(readings, floorUv);
        for (int channel = 0; channel < channels; channel++)
        {
            ref var state = ref _states[channel];
            var fault = Diagnose(readings[channel], peers, state.Health == ChannelHealth.Good ? 1 : Hysteresis);
            state.LookedFaulty = fault != ChannelHealth.Good;
            if (isWarmingUp)
            {
                state.Health = fault;
            }
            else
            {
                Weigh(ref state, fault);
            }
        }
    }

    // With too few peers their levels are NaN, and every comparison with them fails.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ChannelHealth Diagnose(in ChannelReading reading, in Peers peers, float strictness)
    {
        if (float.IsNaN(reading.FilteredUv))
        {
            return reading.BlankCause == UnusableCause.Saturated ? ChannelHealth.Saturated : ChannelHealth.Dead;
        }

        if (reading.FilteredUv < strictness * peers.FloorUv || reading.FilteredUv < strictness * DeadRatio * peers.QuietUv)
        {
            return ChannelHealth.Dead;
        }

        if (strictness * reading.HumUv > (2 * peers.HumUv) + HumMarginUv)
        {
            return ChannelHealth.Hum;
        }

        // Noise that referencing removes is an artifact, not a fault of the electrode.
        float ownUv = strictness * float.MinNumber(reading.FilteredUv, reading.DenoisedUv);
        return ownUv > NoisyRatio * peers.NowUv && ownUv > NoisyFloorUv ? ChannelHealth.Noisy : ChannelHealth.Good;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Weigh(ref State state, ChannelHealth fault)
    {
        if (state.Health == ChannelHealth.Good)
        {
            state.Evidence = fault == ChannelHealth.Good ? Math.Max(0, state.Evidence - 2) : state.Evidence + 1;
            state.ProbationWindows = Math.Max(0, state.ProbationWindows - 1);
            if (state.Evidence >= _leaveWindows)
            {
                // Each relapse doubles the wait to return, so an intermittent contact ends up staying out.
                state.Relapses = state.ProbationWindows > 0 ? Math.Min(state.Relapses + 1, 5) : 0;
                state.Health = fault;
                state.Evidence = 0;
                state.OtherFaultWindows = 0;
            }

            return;
        }

        state.Evidence = fault == ChannelHealth.Good ? state.Evidence + 1 : 0;
        state.OtherFaultWindows = fault == ChannelHealth.Good || fault == state.Health ? 0 : state.OtherFaultWindows + 1;
        if (state.Evidence >= _returnWindows << state.Relapses)
        {
            state.Health = ChannelHealth.Good;
            state.Evidence = 0;
            state.ProbationWindows = _relapseWindows;
        }
        else if (state.OtherFaultWindows >= _relabelWindows)
        {
            state.Health = fault;
            state.OtherFaultWindows = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Peers Survey(ReadOnlySpan<ChannelReading> readings, float floorUv)
    {
        int count = 0;
        foreach (ref readonly var reading in readings)
        {
            if (reading.FilteredUv > floorUv)
            {
                _now.ValuesUv.At(count) = reading.FilteredUv;
                _quiet.ValuesUv.At(count) = reading.UsualUv > 0 ? Math.Min(reading.UsualUv, reading.FilteredUv) : reading.FilteredUv;
                _hum.ValuesUv.At(count++) = reading.HumUv;
            }
        }

        return new(_now.MedianUv(count), _quiet.MedianUv(count), _hum.MedianUv(count), floorUv);
    }

    private readonly record struct Peers(float NowUv, float QuietUv, float HumUv, float FloorUv);

    /// <summary>One measure of each peer. The last window's median is a good guess at the next.</summary>
    private sealed class PeerLevel(int channels)
    {
        private readonly MedianFinder<T> _finder = new(channels);
        private float _lastUv;

        public LaneArray<T> ValuesUv { get; } = LaneArray<T>.ForChannels(channels);

        /// <summary>Of the first values, and of an even number the lower of the middle two. NaN for too few.</summary>
        public float MedianUv(int count)
        {
            if (count < FewestPeers)
            {
                return float.NaN;
            }

            ValuesUv.Floats[count..].Fill(float.PositiveInfinity);
            return _lastUv = _finder.Find(ValuesUv, count - 1 + (count % 2), _lastUv);
        }
    }

    private struct State
    {
        public ChannelHealth Health;
        public bool LookedFaulty;
        public int Evidence;
        public int OtherFaultWindows;
        public int ProbationWindows;
        public int Relapses;
    }
}
