using System.Numerics;
using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Referencing;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Asks whether an event stands out from what referencing left around it. It compares concurrent samples, never aligned
/// waveforms: all spikes look alike once aligned, so that would take a burst across electrodes for noise.
/// </summary>
internal sealed class ArtifactGate<T>(GroupSignals<T> group, CommonMode<T> common)
    where T : unmanaged, ILanes<T>
{
    /// <summary>Side lobes of filtered spikes stay below these shares of the spike, close to it and farther out.</summary>
    private const float NearLobeShare = 0.4f, FarLobeShare = 0.1f;

    /// <summary>The electrode's own surroundings hold its other spikes and few samples, so that test is the more lenient.</summary>
    private const float OwnLeniency = 0.55f, LoudLeniency = 0.8f;

    private readonly int _nearFrames = group.Timing.Frames(1.6);
    private readonly int _behindFrames = group.Timing.GateBehind;
    private readonly int _spikeFrames = Math.Max(1, group.Timing.Frames(0.5));
    private readonly int _strideFrames = Math.Max(1, group.Timing.Frames(0.16));
    private readonly int _loudHops = group.Timing.Hops(3) + ((group.Timing.DetectorLag - group.Timing.FilteredLag) / group.Timing.Hop);
    private readonly LaneArray<T> _magnitudes = new(VectorWidths.PatchChannels / T.Count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Verdict Judge(int channel, int lag, float peakUv, float thresholdSigma)
    {
        float size = Math.Abs(peakUv);
        bool isLoud = common.HopsSinceLoud <= _loudHops;
        if (IsOnManyElectrodes(lag, peakUv))
        {
            return Verdict.Correlated;
        }

        if (isLoud && size * group.Noise.Detected.Inverse.Floats[channel] < thresholdSigma * ArrayLevel(channel, lag))
        {
            return Verdict.Artifact;
        }

        var own = group.Detected.Channel(channel, lag);
        float medianLimitUv = size / (thresholdSigma * (isLoud ? LoudLeniency : OwnLeniency) * Gaussian.SdPerMedianMagnitude);
        float near = 0, far = 0;
        int above = 0, total = 0;
        for (int n = -_behindFrames; n <= group.Timing.GateAhead; n += _strideFrames)
        {
            float magnitude = Math.Abs(own[n]);
            far = float.MaxNative(far, magnitude);
            near = n < -_nearFrames ? 0 : float.MaxNative(near, magnitude);
            if (Math.Abs(n) > _spikeFrames)
            {
                total++;
                above += magnitude > medianLimitUv ? 1 : 0;
            }
        }

        return size < NearLobeShare * near || size < FarLobeShare * far ? Verdict.Echo
            : 2 * above <= total ? Verdict.Spike
            : isLoud ? Verdict.Artifact
            : Verdict.Noise;
    }

    /// <summary>Whether half the electrodes, and more than two neurons would explain, swing the same way in the same frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsOnManyElectrodes(int lag, float peakUv)
    {
        T sign = T.Of(Math.Sign(peakUv)), like = T.Of(0.4f * Math.Abs(peakUv));
        int electrodes = 0;
        for (int strip = 0; strip < group.Detected.Strips; strip++)
        {
            T limit = T.Max(like, T.Of(3) * group.Noise.Detected.SigmaUv[strip]);
            electrodes += BitOperations.PopCount(T.LessBits(limit, group.Detected.Frame(strip, lag) * sign * group.Roster.Weights[strip]));
        }

        return electrodes >= Math.Max(AdaptiveReference.NeuronSites + 3, group.Roster.Contributors / 2);
    }

    /// <summary>The noise on the other electrodes of the patch during the event, as a multiple of their usual noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float ArrayLevel(int channel, int lag)
    {
        int ahead = Math.Min(_spikeFrames, group.Timing.GateAhead), frames = Math.Min(_spikeFrames, _behindFrames) + 1 + ahead;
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

        return others < AdaptiveReference.NeuronSites ? 0 : Gaussian.SdPerMeanMagnitude * Ranked((others + 1) / 2) / frames;
    }

    /// <summary>The patch's magnitude of this rank, counting from 1 at the largest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Ranked(int rank)
    {
        float smallest = float.PositiveInfinity;
        foreach (float magnitude in _magnitudes.Floats)
        {
            int larger = 0;
            foreach (ref readonly T part in _magnitudes.Span)
            {
                larger += BitOperations.PopCount(T.LessBits(T.Of(magnitude), part));
            }

            smallest = float.MinNative(smallest, larger < rank ? magnitude : float.PositiveInfinity);
        }

        return smallest;
    }
}
