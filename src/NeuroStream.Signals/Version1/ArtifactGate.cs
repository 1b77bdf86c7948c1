using System.Numerics;
using System.Runtime.CompilerServices;
using NeuroStream.Signals.Detection;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Version1;

/// <summary>
/// Asks whether an event stands out from what referencing left around it. It compares concurrent samples, never aligned
/// waveforms: all spikes look alike once aligned, so that would take a burst across electrodes for noise.
/// </summary>
internal sealed class ArtifactGate<T>(GroupSignals<T> group, CommonMode<T> common) : IEventJudge
    where T : unmanaged, ILanes<T>
{
    // Side lobes of filtered spikes stay below these shares of the spike, close to it and farther out.
    private const float NearLobeShare = 0.5f;
    private const float FarLobeShare = 0.1f;

    // An electrode's own surroundings hold few samples and its other spikes, so that test is lenient until there is reason
    // for doubt: common noise is loud, or the electrode has just failed the test more than once.
    private const float QuietStrictness = 0.55f;
    private const float LoudStrictness = 0.8f;
    private const float BurstStrictness = 1.1f;
    private const float BurstRejections = 1.2f;

    /// <summary>Referencing leaves at most this share of the common noise.</summary>
    private const float ResidueShare = 0.25f;

    /// <summary>Another electrode shares an event when it swings by this share of it.</summary>
    private const float SharedSwing = 0.4f;

    private readonly float[] _rejections = new float[group.ChannelCount];
    private readonly long[] _lastRejections = new long[group.ChannelCount];
    private readonly float _memoryFrames = group.Timing.SomeFrames(ReleasedTuning.RejectionMemoryMs);
    private readonly int _nearFrames = group.Timing.Frames(ReleasedTuning.NearLobesMs);
    private readonly int _behindFrames = group.Timing.GateBehind;
    private readonly int _spikeFrames = group.Timing.SomeFrames(ReleasedTuning.SpikeHalfMs);
    private readonly int _strideFrames = group.Timing.SomeFrames(ReleasedTuning.StrideMs);
    private readonly int _loudHops = group.Timing.Hops(ReleasedTuning.LoudBeforeMs) + group.Timing.HopsToDetector;
    private readonly LaneArray<T> _magnitudes = new(VectorWidths.PatchChannels / T.Count);

    public float CandidateShare => 1;

    public bool IsEvent(int channel, int lag, float peakUv) => true;

    public bool HidesNoise(Verdict verdict) => verdict is not (Verdict.Noise or Verdict.Echo);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Verdict Judge(int channel, long clock, int lag, float peakUv, (int Lag, int WidthFrames) trough, float thresholdSigma)
    {
        float size = Math.Abs(peakUv);
        bool isLoud = common.HopsSinceLoud <= _loudHops;
        if (IsOnManyElectrodes(lag, peakUv))
        {
            return Verdict.Correlated;
        }

        float sizeSd = size * group.Noise.Detected.Inverse.At(channel);
        if (isLoud && sizeSd < thresholdSigma * Math.Min(ArrayLevel(channel, lag), LargestResidue(channel)))
        {
            return Verdict.Artifact;
        }

        return JudgeOnItsOwnElectrode(channel, clock, lag, size, thresholdSigma, isLoud);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict JudgeOnItsOwnElectrode(int channel, long clock, int lag, float size, float thresholdSigma, bool isLoud)
    {
        var own = group.Detected.Channel(channel, lag);
        float rejections = _rejections[channel] * Math.Max(0, 1 - ((clock - _lastRejections[channel]) / _memoryFrames));
        float usualStrictness = isLoud ? LoudStrictness : QuietStrictness;
        float strictness = rejections > BurstRejections ? BurstStrictness : usualStrictness;
        float medianLimitUv = size / (thresholdSigma * strictness * Gaussian.SdPerMedianMagnitude);
        float near = 0, far = 0;
        int above = 0, total = 0;
        int ahead = group.Timing.GateAhead, stride = _strideFrames;
        int n = -_behindFrames;
        for (; n < -_nearFrames; n += stride, total++)
        {
            float magnitude = Math.Abs(own[n]);
            far = float.MaxNative(far, magnitude);
            above += magnitude > medianLimitUv ? 1 : 0;
        }

        for (; n <= ahead; n += stride)
        {
            float magnitude = Math.Abs(own[n]);
            near = float.MaxNative(near, magnitude);
            if (Math.Abs(n) > _spikeFrames)
            {
                total++;
                above += magnitude > medianLimitUv ? 1 : 0;
            }
        }

        if (size < NearLobeShare * near || size < FarLobeShare * far)
        {
            return Verdict.Echo;
        }

        if (2 * above <= total)
        {
            return Verdict.Spike;
        }

        _rejections[channel] = rejections + 1;
        _lastRejections[channel] = clock;
        return isLoud ? Verdict.Artifact : Verdict.Noise;
    }

    /// <summary>The noise, as a multiple of the usual, that referencing could have left. Beyond it the other electrodes are firing.</summary>
    private float LargestResidue(int channel) => float.Hypot(1, ResidueShare * common.Recent.LargestUv() * group.Noise.Denoised.Inverse.At(channel));

    /// <summary>Whether half the electrodes, and well more than one neuron could reach, swing the same way in the same frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsOnManyElectrodes(int lag, float peakUv)
    {
        T sign = T.Of(Math.Sign(peakUv)), like = T.Of(SharedSwing * Math.Abs(peakUv));
        int electrodes = 0;
        for (int strip = 0; strip < group.Detected.Strips; strip++)
        {
            T limit = T.Max(like, T.Of(3) * group.Noise.Detected.SigmaUv[strip]);
            electrodes += BitOperations.PopCount(T.LessBits(limit, group.Detected.Frame(lag)[strip] * sign * group.Roster.Weights[strip]));
        }

        return electrodes >= Math.Max(Tuning.NeuronSites + 3, group.Roster.Contributors / 2);
    }

    /// <summary>The noise on the other electrodes of the patch during the event, as a multiple of their usual noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float ArrayLevel(int channel, int lag)
    {
        int ahead = Math.Min(_spikeFrames, group.Timing.GateAhead);
        int frames = Math.Min(_spikeFrames, _behindFrames) + 1 + ahead;
        int firstStrip = channel / VectorWidths.PatchChannels * _magnitudes.Span.Length;
        _magnitudes.Span.Clear();
        for (int strip = firstStrip; strip < Math.Min(firstStrip + _magnitudes.Span.Length, group.Detected.Strips); strip++)
        {
            T sum = default;
            foreach (ref readonly T frame in group.Detected.Frames(strip, lag - 1 - ahead, frames))
            {
                sum += T.Abs(frame);
            }

            _magnitudes[strip - firstStrip] = sum * group.Noise.Detected.Inverse[strip] * group.Roster.Weights[strip];
        }

        // The median, since the event may show on neighbouring sites and other neurons may fire with it.
        var magnitudes = _magnitudes.Floats;
        magnitudes[channel % VectorWidths.PatchChannels] = 0;
        int others = 0;
        foreach (float magnitude in magnitudes)
        {
            others += magnitude > 0 ? 1 : 0;
        }

        // Electrodes that are left out are zeros, and so rank below the others.
        int rank = magnitudes.Length - ((others + 1) / 2);
        return others < Tuning.NeuronSites
            ? 0
            : Gaussian.SdPerMeanMagnitude * MedianFinder<T>.Middle(_magnitudes, magnitudes.Length, rank, rank) / frames;
    }
}
