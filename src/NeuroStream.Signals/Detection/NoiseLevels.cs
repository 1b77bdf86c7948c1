using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>A group's usual noise at each stage, against which the stages measure what is loud.</summary>
internal sealed class NoiseLevels<T>
    where T : unmanaged, ILanes<T>
{
    public NoiseLevels(Timing timing, int channels, DetectionSettings detection)
    {
        // Where artifacts are not left out, only their shortness tells them from a rise in noise.
        double memoryS = detection.NoiseWindowS;
        double riseS = detection.NoiseFromQuietOnly ? Tuning.Noise.RiseS : memoryS;
        Filtered = new(timing, channels, memoryS, Tuning.Noise.RiseS);
        Common = new(timing, 1, memoryS, Tuning.Noise.RiseS);
        Denoised = new(timing, channels, memoryS, riseS);
        Detected = detection.Method == DetectionMethod.Matched ? new(timing, channels, memoryS, riseS) : Denoised;
    }

    public NoiseTracker<T> Filtered { get; }

    /// <summary>Of the mean across channels.</summary>
    public NoiseTracker<T> Common { get; }

    public NoiseTracker<T> Denoised { get; }

    /// <summary>Of the signal that meets the threshold.</summary>
    public NoiseTracker<T> Detected { get; }
}
