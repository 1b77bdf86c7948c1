using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Health;

/// <summary>Measures each channel's mains amplitude before filtering, by Goertzel's recurrence on one value a hop.</summary>
internal readonly struct HumMeter<T>(Timing timing, int channels, int harmonic = 1)
    where T : unmanaged, ILanes<T>
{
    private readonly Tone _fifty = new(timing, 50 * harmonic);
    private readonly Tone _sixty = new(timing, 60 * harmonic);
    private readonly LaneArray<Both> _states = new(VectorWidths.Strips<T>(channels));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int strip, T changeUv)
    {
        ref var states = ref _states[strip];
        _fifty.Add(ref states.Fifty, changeUv);
        _sixty.Add(ref states.Sixty, changeUv);
    }

    /// <summary>The amplitude over the window that just ended. The channel then starts a new window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float TakeUv(int channel)
    {
        ref var states = ref _states[Lane.Strip<T>(channel)];
        return Math.Max(_fifty.TakeUv(ref states.Fifty, channel), _sixty.TakeUv(ref states.Sixty, channel));
    }

    private struct State
    {
        public T Last;
        public T BeforeLast;
    }

    private struct Both
    {
        public State Fifty;
        public State Sixty;
    }

    private readonly struct Tone
    {
        private readonly float _twiceCosine;
        private readonly float _scale;

        public Tone(Timing timing, double hz)
        {
            double radians = 2 * Math.PI * hz * timing.Hop / timing.RateHz;
            _twiceCosine = (float)(2 * Math.Cos(radians));

            // Changes over a hop are 2 sin(ω/2) times the tone's amplitude.
            _scale = radians < Math.PI ? (float)(1 / (timing.NoiseWindowHops * Math.Sin(radians / 2))) : 0;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(ref State state, T changeUv)
        {
            T last = state.Last;
            state.Last = T.MulAdd(T.Of(_twiceCosine), last, changeUv - state.BeforeLast);
            state.BeforeLast = last;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public float TakeUv(ref State state, int channel)
        {
            float a = Lane.Of(ref state.Last, channel), b = Lane.Of(ref state.BeforeLast, channel);
            Lane.Of(ref state.Last, channel) = Lane.Of(ref state.BeforeLast, channel) = 0;
            return _scale * MathF.Sqrt(Math.Max(0, (a * a) + (b * b) - (_twiceCosine * a * b)));
        }
    }
}
