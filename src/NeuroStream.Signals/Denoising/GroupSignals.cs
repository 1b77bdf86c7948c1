using NeuroStream.Signals.Detection;
using NeuroStream.Signals.Health;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals;

/// <summary>What the stages of one channel group share: its signals, its noise levels and its roster.</summary>
internal sealed class GroupSignals<T>
    where T : unmanaged, ILanes<T>
{
    public GroupSignals(Timing timing, DenoiserProfile profile, int firstChannel, int channels, DenoiserOutput output)
    {
        Timing = timing;
        ChannelCount = channels;
        Roster = new(timing, firstChannel, channels, output);
        Noise = new(timing, channels, profile.Detection);
        Thresholds = new(timing, channels, Noise.Detected);

        int oldestJudged = Math.Max(timing.NoiseLag, timing.DetectorLag + Math.Max(timing.Censor, timing.GateBehind) + 1);
        int oldestDenoised = Math.Max(timing.DetectorLag + timing.TroughSearch + timing.WaveformBefore, Math.Max(timing.NoiseLag, timing.SettledLag));
        int oldestFiltered = timing.SettledLag;
        int? filteredRun = null, denoisedRun = null, detectedRun = null;
        if (profile.Version > 1)
        {
            // The gate and the narrow filter also read the signals that come before the matched filter.
            oldestDenoised = Math.Max(oldestDenoised, oldestJudged + timing.MatchedHalf + 1);
            int filteredBehind = timing.KnowsSites ? timing.GateBehind : timing.Frames(Tuning.Gate.WitnessMs);
            oldestFiltered = Math.Max(oldestFiltered, timing.DetectorLag + filteredBehind + 1);

            // The most frames that any stage reads at once.
            filteredRun = timing.Hop;
            detectedRun = Math.Max(Math.Max(timing.Hop + 2, timing.Censor), (2 * timing.SomeFrames(Tuning.Gate.SpikeHalfMs)) + 1);
            denoisedRun = Math.Max(timing.Hop + (2 * timing.MatchedHalf), Math.Max(timing.WaveformFrames, timing.SomeFrames(Tuning.Copies.LobesMs)));
        }

        Filtered = new(channels, timing.Hop, timing.FilteredLag, oldestFiltered, filteredRun);
        if (profile.Detection.Method == DetectionMethod.Matched)
        {
            Denoised = new(channels, timing.Hop, timing.DenoisedLag, Math.Max(oldestDenoised, timing.MatchedLag + timing.MatchedHalf), denoisedRun);
            Detected = new(channels, timing.Hop, timing.MatchedLag, oldestJudged, detectedRun);
        }
        else
        {
            Denoised = Detected = new(channels, timing.Hop, timing.DenoisedLag, Math.Max(oldestDenoised, oldestJudged));
        }
    }

    public Timing Timing { get; }

    public int ChannelCount { get; }

    public ChannelRoster<T> Roster { get; }

    public NoiseLevels<T> Noise { get; }

    public Thresholds<T> Thresholds { get; }

    public Trace<T> Filtered { get; }

    public Trace<T> Denoised { get; }

    /// <summary>The signal that meets the threshold: the matched filter's output, or else <see cref="Denoised"/>.</summary>
    public Trace<T> Detected { get; }
}
