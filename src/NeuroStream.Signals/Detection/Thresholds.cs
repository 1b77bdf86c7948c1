using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>Each channel's threshold: a multiple of its running noise, or of the noise it had when frozen.</summary>
internal sealed class Thresholds<T>(Timing timing, int channels, NoiseTracker<T> noise)
    where T : unmanaged, ILanes<T>
{
    /// <summary>Three windows give the noise to about 5 %, and let detection begin 0.18 s after the start.</summary>
    public const int WarmUpWindows = 3;

    private readonly int _freezeWindows = timing.NoiseWindows(Tuning.Noise.FreezeAfterS);
    private readonly float[] _frozenUv = new float[channels];
    private DetectionSettings? _settings;

    /// <summary>Infinite until known.</summary>
    public LaneArray<T> LevelsUv { get; } = LaneArray<T>.ForChannels(channels, float.PositiveInfinity);

    public ReadOnlySpan<float> FrozenNoiseUv => _frozenUv;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsKnown(int channel) => float.IsFinite(LevelsUv.At(channel));

    public void Configure(DetectionSettings settings, int firstChannel)
    {
        bool freezesNow = settings.Frozen && _settings is { Frozen: false };
        _settings = settings;
        for (int channel = 0; channel < channels; channel++)
        {
            float given = settings.FrozenNoiseUv.Count > 0 ? settings.FrozenNoiseUv[firstChannel + channel] : 0;
            if (!settings.Frozen)
            {
                _frozenUv[channel] = 0;
            }
            else if (given > 0)
            {
                _frozenUv[channel] = given;
            }
            else if (freezesNow && IsKnown(channel))
            {
                _frozenUv[channel] = noise.SigmaUv.At(channel);
            }

            Update(channel);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Update(int channel)
    {
        float sigmaUv = noise.SigmaUv.At(channel);
        if (_settings!.Frozen && _frozenUv[channel] == 0 && noise.WindowsLearnt(channel) >= _freezeWindows)
        {
            _frozenUv[channel] = sigmaUv;
        }

        LevelsUv.At(channel) = noise.WindowsLearnt(channel) < WarmUpWindows
            ? float.PositiveInfinity
            : (float)_settings.ThresholdSigma * (_frozenUv[channel] > 0 ? _frozenUv[channel] : sigmaUv);
    }
}
