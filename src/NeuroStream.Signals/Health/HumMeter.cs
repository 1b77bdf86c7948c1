using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Health;

/// <summary>Measures each channel's mains amplitude before filtering, by Goertzel's recurrence on one value a hop.</summary>
internal sealed class HumMeter<T>(Timing timing, int channels, int harmonic = 1)
    where T : unmanaged, ILanes<T>
{
    private readonly Tone _fifty = new(timing, channels, 50 * harmonic);
    private readonly Tone _sixty = new(timing, channels, 60 * harmonic);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int strip, in T changeUv)
    {
        _fifty.Add(strip, changeUv);
        _sixty.Add(strip, changeUv);
    }

    /// <summary>The amplitude over the window that just ended. The channel then starts a new window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float TakeUv(int channel) => Math.Max(_fifty.TakeUv(channel), _sixty.TakeUv(channel));

    private readonly struct Tone
    {
        private readonly LaneArray<T> _last;
        private readonly LaneArray<T> _beforeLast;
        private readonly float _twiceCosine;
        private readonly float _scale;

        public Tone(Timing timing, int channels, double hz)
        {
            double radians = 2 * Math.PI * hz * timing.Hop / timing.RateHz;
            _last = LaneArray<T>.ForChannels(channels);
            _beforeLast = LaneArray<T>.ForChannels(channels);
            _twiceCosine = (float)(2 * Math.Cos(radians));

            // Changes over a hop are 2 sin(ω/2) times the tone's amplitude.
            _scale = radians < Math.PI ? (float)(1 / (timing.NoiseWindowHops * Math.Sin(radians / 2))) : 0;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(int strip, T changeUv)
        {
            T last = _last[strip];
            _last[strip] = T.MulAdd(T.Of(_twiceCosine), last, changeUv - _beforeLast[strip]);
            _beforeLast[strip] = last;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public float TakeUv(int channel)
        {
            float a = _last.At(channel), b = _beforeLast.At(channel);
            _last.At(channel) = _beforeLast.At(channel) = 0;
            return _scale * MathF.Sqrt(Math.Max(0, (a * a) + (b * b) - (_twiceCosine * a * b)));
        }
    }
}
