using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>A group's usual noise at each stage, against which the stages measure what is loud.</summary>
internal sealed class NoiseLevels<T>
    where T : unmanaged, ILanes<T>
{
    public NoiseLevels(Timing timing, int channels, DetectionSettings detection)
    {
        Filtered = new(timing, channels);
        Common = new(timing, 1);
        Denoised = new(timing, channels);
        Detected = detection.Method == DetectionMethod.Matched ? new(timing, channels) : Denoised;
    }

    public NoiseTracker<T> Filtered { get; }

    /// <summary>Of the mean across channels.</summary>
    public NoiseTracker<T> Common { get; }

    public NoiseTracker<T> Denoised { get; }

    /// <summary>Of the signal that meets the threshold.</summary>
    public NoiseTracker<T> Detected { get; }
}
