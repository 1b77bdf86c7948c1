using System.Runtime.CompilerServices;
using NeuroStream.Signals.Filtering;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Open;

namespace NeuroStream.Signals.Health;

/// <summary>
/// Finds inputs with no electrode on them, as on a headstage with more channels than its probe. Their noise can be as low as an
/// electrode's, but together they float to one level far from the electrodes', and pick up more mains. All three signs are required.
/// </summary>
internal sealed class OpenInputs<T>(Timing timing, int channels, InputGuard<T> guard)
    where T : unmanaged, ILanes<T>
{
    private readonly HumMeter<T> _harmonic = new(timing, channels, harmonic: 2);
    private readonly int _memoryWindows = timing.NoiseWindows(MemoryS);
    private readonly float[] _levelsUv = new float[channels];
    private readonly float[] _humsUv = new float[channels];
    private readonly float[] _sorted = new float[channels];
    private float _floatingUv;
    private int _windows;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int strip, T changeUv) => _harmonic.Add(strip, changeUv);

    public bool IsOpen(int channel) => _floatingUv != 0 && Math.Abs(_levelsUv[channel] - _floatingUv) < Together * Math.Abs(_floatingUv);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void EndWindow(ReadOnlySpan<ChannelReading> readings)
    {
        _windows = Math.Min(_windows + 1, _memoryWindows);
        int floating = 0;
        for (int channel = 0; channel < channels; channel++)
        {
            float humUv = _harmonic.TakeUv(channel);
            if (!float.IsNaN(readings[channel].FilteredUv) && float.IsFinite(guard.LastUv(channel) + humUv))
            {
                // The first windows may be of an amplifier that is still settling.
                float share = _windows <= Detection.Thresholds<T>.WarmUpWindows ? 1 : 1f / _windows;
                _levelsUv[channel] += (guard.LastUv(channel) - _levelsUv[channel]) * share;
                _humsUv[channel] += (humUv - _humsUv[channel]) / _windows;
            }

            if (Math.Abs(_levelsUv[channel]) > FloatingUv)
            {
                _sorted[floating++] = _levelsUv[channel];
            }
        }

        bool wereFound = _floatingUv != 0;
        _floatingUv = floating >= FewestInputs && _windows >= Detection.Thresholds<T>.WarmUpWindows ? Median(floating) : 0;
        if (_floatingUv != 0 && !AreApartAndHum(wereFound ? StillMoreHum : MoreHum))
        {
            _floatingUv = 0;
        }
    }

    private bool AreApartAndHum(float moreHum)
    {
        int open = GatherHums(ofOpen: true);
        float openHumUv = Median(open);
        int connected = GatherHums(ofOpen: false);
        return open >= FewestInputs && connected >= FewestInputs && open + connected >= ExplainedShare * channels
            && openHumUv > moreHum * Median(connected);
    }

    private int GatherHums(bool ofOpen)
    {
        int count = 0;
        for (int channel = 0; channel < channels; channel++)
        {
            if (ofOpen ? IsOpen(channel) : Math.Abs(_levelsUv[channel]) < Together * Math.Abs(_floatingUv))
            {
                _sorted[count++] = _humsUv[channel];
            }
        }

        return count;
    }

    private float Median(int count)
    {
        _sorted.AsSpan(0, count).Sort();
        return _sorted[count / 2];
    }
}
