using System.Numerics;
using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Referencing;
using static NeuroStream.Signals.Tuning.Gate;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// What the rest of the group was doing during an event. It compares concurrent samples, never aligned waveforms: all spikes look
/// alike once aligned, so that would take a volley across electrodes for noise.
/// </summary>
internal sealed class OtherElectrodes<T>(GroupSignals<T> group, SpikeSites<T> peaks, FallOff fallOff, LevelSteps<T> steps)
    where T : unmanaged, ILanes<T>
{
    private readonly int _spikeFrames = group.Timing.SomeFrames(SpikeHalfMs);
    private readonly int _witnessFrames = group.Timing.Frames(WitnessMs);
    private readonly LaneArray<T> _magnitudes = new(VectorWidths.PatchChannels / T.Count);
    private readonly LaneArray<T> _swingsUv = LaneArray<T>.ForChannels(group.ChannelCount);

    /// <summary>Counts down from each large peak on a channel that is left out, so that events need to look only after one.</summary>
    private readonly LaneArray<T> _suspectHops = LaneArray<T>.ForChannels(group.ChannelCount);
    private readonly int _witnessHops = group.Timing.HopsToDetector + group.Timing.Hops(WitnessMs) + 3;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        for (int strip = 0; strip < group.Filtered.Strips; strip++)
        {
            T leftOut = peaks.HopPeakUv(strip) * (T.Of(1) - group.Roster.Weights[strip]);
            T least = group.Noise.Filtered.Window(strip) * T.Of(DischargeSd);
            _suspectHops[strip] = T.IfLess(least, leftOut, T.Of(_witnessHops), T.Max(default, _suspectHops[strip] - T.Of(1)));
        }
    }

    /// <summary>Whether more electrodes than a neuron reaches swing the same way in the same frame, or several make a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool ShareTheEvent(int channel, int lag, float peakUv)
    {
        var (swinging, contributors) = CountSwinging(channel, lag, peakUv);
        if (swinging < StepElectrodes)
        {
            return false;
        }

        int largest = LargestSwing(channel);
        float quorum = Math.Min(SwingQuorum * contributors, Math.Max(Tuning.Footprint.MostSitesOfNeuron, contributors / 2));
        bool isOnMost = swinging >= Math.Max(Tuning.NeuronSites + 3, quorum);
        return (isOnMost && !fallOff.IsOfANeuron(_swingsUv.Floats, largest)) || steps.IsStep(largest, lag, _swingsUv.At(largest));
    }

    /// <summary>Whether a channel that is left out holds something so huge that the event may be its crosstalk.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool HaveADischarge(int channel, int lag, float peakUv)
    {
        int ahead = Math.Min(_witnessFrames, lag - 1 - group.Filtered.Lag);
        int home = channel / WitnessChannels * WitnessChannels / T.Count;
        for (int strip = home; strip < Math.Min(home + (WitnessChannels / T.Count), group.Filtered.Strips); strip++)
        {
            uint suspects = T.LessBits(default, _suspectHops[strip]);
            if (suspects == 0)
            {
                continue;
            }

            T reach = default;
            for (int end = lag - 1 - ahead, hop = group.Timing.Hop; end < lag + _witnessFrames; end += hop)
            {
                reach = T.Max(reach, LaneStatistics.Peak<T>(group.Filtered.Frames(strip, end, Math.Min(hop, lag + _witnessFrames - end))));
            }

            T leftOut = reach * (T.Of(1) - group.Roster.Weights[strip]);
            T usual = group.Noise.Filtered.Window(strip);
            uint witnesses = suspects & T.LessBits(T.Of(DischargeOfFaulty * Math.Abs(peakUv)), leftOut) & T.LessBits(usual * T.Of(DischargeSd), leftOut);
            if (witnesses != 0 && !IsCommon(channel, lag, ahead, leftOut, witnesses))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The noise on the other electrodes of the patch during the event, as a multiple of their usual noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Level(int channel, int lag)
    {
        int ahead = Math.Min(_spikeFrames, group.Timing.GateAhead);
        int frames = _spikeFrames + 1 + ahead;
        int firstStrip = channel / VectorWidths.PatchChannels * _magnitudes.Span.Length;
        _magnitudes.Span.Clear();
        for (int strip = firstStrip; strip < Math.Min(firstStrip + _magnitudes.Span.Length, group.Detected.Strips); strip++)
        {
            T total = LaneStatistics.TotalMagnitude<T>(group.Detected.Frames(strip, lag - 1 - ahead, frames));
            _magnitudes[strip - firstStrip] = total * group.Noise.Detected.Inverse[strip] * group.Roster.Weights[strip];
        }

        var magnitudes = _magnitudes.Floats;
        magnitudes[channel % VectorWidths.PatchChannels] = 0;
        int others = 0;
        foreach (float magnitude in magnitudes)
        {
            others += magnitude > 0 ? 1 : 0;
        }

        if (others < Tuning.NeuronSites)
        {
            return 0;
        }

        // A low rank, since the event may show on its neighbours. Electrodes that are left out are zeros, and rank below all.
        int rank = magnitudes.Length - others + (int)(LevelRank * others);
        return Gaussian.SdPerMeanMagnitude * MedianFinder<T>.Middle(_magnitudes, magnitudes.Length, rank, rank) / frames;
    }

    // An artifact that reaches every channel reaches the faulty ones too, and is for the reference to deal with.
    private bool IsCommon(int channel, int lag, int ahead, in T leftOut, uint witnesses)
    {
        var own = group.Filtered.Channel(channel, lag);
        float ownUv = 0;
        for (int n = -_witnessFrames; n <= ahead; n++)
        {
            ownUv = Math.Max(ownUv, Math.Abs(own[n]));
        }

        return (T.LessBits(T.Of(DischargeOfFaulty * ownUv), leftOut) & witnesses) == 0;
    }

    /// <summary>Sets the swing of the electrodes around an event, in its frame and direction, and counts those that are like the event's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Swinging, int Contributors) CountSwinging(int channel, int lag, float peakUv)
    {
        T sign = T.Of(float.CopySign(1, peakUv));
        T like = T.Of(SharedSwing * Math.Abs(peakUv));
        int electrodes = 0, contributors = 0;
        int strips = SwingChannels / T.Count;
        int first = group.ChannelCount <= SwingChannels ? 0 : FirstAround(channel) / T.Count;
        var frame = group.Detected.Frame(lag);
        LaneArray<T> sigmasUv = group.Noise.Detected.SigmaUv, weights = group.Roster.Weights;
        for (int strip = first, end = Math.Min(first + strips, weights.Length); strip < end; strip++)
        {
            T weight = weights[strip];
            T swingUv = _swingsUv[strip] = frame[strip] * sign * weight;
            electrodes += BitOperations.PopCount(T.LessBits(T.Max(like, T.Of(SwingSd) * sigmasUv[strip]), swingUv));
            contributors += BitOperations.PopCount(T.LessBits(default, weight));
        }

        return (electrodes, contributors);
    }

    /// <summary>The first of the channels that an event is compared with. They are whole patches, and so the same at every vector width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FirstAround(int channel)
    {
        const int Patch = VectorWidths.PatchChannels;
        return (Math.Clamp(channel - (SwingChannels / 2), 0, group.ChannelCount - SwingChannels) + Patch - 1) / Patch * Patch;
    }

    /// <summary>The electrode with the largest swing, among those near enough in number to see the same neuron.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int LargestSwing(int channel)
    {
        int first = Math.Max(0, channel - Tuning.Footprint.MostSitesOfNeuron);
        int end = Math.Min(group.ChannelCount, channel + Tuning.Footprint.MostSitesOfNeuron);
        int largest = RowKernel.Largest(_swingsUv.Floats[first..end], _swingsUv.At(channel));
        return largest < 0 ? channel : first + largest;
    }
}
