using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.WideStep;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Recognises what referencing leaves of a step that fades along the probe, as light causes, even where a large field potential
/// hides it from <see cref="LevelSteps{T}.IsStep"/>. Common noise does not displace the signal, an evoked potential hardly passes
/// the band-pass, and a neuron does not reach so far. It needs geometry.
/// </summary>
internal sealed class WideSteps<T>(GroupSignals<T> group, SiteMap sites, LevelSteps<T> steps)
    where T : unmanaged, ILanes<T>
{
    private readonly int _leadFrames = group.Timing.SomeFrames(LeadMs);
    private readonly (int First, int Last)[] _neighbourhoods = sites.RangesWithin(float.PositiveInfinity);
    private readonly LaneArray<T> _sizesUv = LaneArray<T>.ForChannels(group.ChannelCount);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Explain(int channel, int lag, float sizeUv)
    {
        int largest = sites.IsKnown ? LargestSwing(channel, lag, OverEvent * sizeUv) : -1;
        if (largest < 0)
        {
            return false;
        }

        float swingUv = SwingUv(group.Filtered.Frame(lag), largest);
        var (stepUv, beforeUv, _) = steps.Across(largest, lag);
        return stepUv - (AfterSlope * beforeUv) > OverSwing * Math.Abs(swingUv)
            && OutreachesANeuron(largest, lag, swingUv)
            && WasCalm(largest, lag, swingUv);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float SwingUv(FrameView<T> frame, int channel) => frame.At(channel) * group.Roster.Weights.At(channel);

    /// <summary>The reference carries a step to electrodes that it never reached, so its source can be far off.</summary>
    /// <returns>-1 if none around the channel swings further than <paramref name="leastUv"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int LargestSwing(int channel, int lag, float leastUv)
    {
        var (first, last) = _neighbourhoods[channel];
        var frame = group.Filtered.Frame(lag);
        var weights = group.Roster.Weights;
        for (int strip = Lane.Strip<T>(first); strip <= Lane.Strip<T>(last); strip++)
        {
            _sizesUv[strip] = T.Abs(frame[strip] * weights[strip]);
        }

        var sizesUv = _sizesUv.Floats[first..(last + 1)];
        for (int largest = RowKernel.Largest(sizesUv, leastUv); largest >= 0; largest = RowKernel.Largest(sizesUv, leastUv))
        {
            if (sites.AreNear(channel, first + largest))
            {
                return first + largest;
            }

            sizesUv[largest] = 0;
        }

        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool OutreachesANeuron(int channel, int lag, float swingUv)
    {
        var frame = group.Filtered.Frame(lag);
        int far = 0, swinging = 0;
        foreach (var (other, distanceUm) in sites.NeighboursOf(channel))
        {
            if (distanceUm >= NearestUm && distanceUm <= FarthestUm && group.Roster.IsUsable(other))
            {
                far++;
                swinging += SwingUv(frame, other) * swingUv > FarShare * swingUv * swingUv ? 1 : 0;
            }
        }

        return swinging >= Math.Max(FewestFarSites, FarQuorum * far);
    }

    /// <summary>Lasting noise is for the reference, which keeps the spikes in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool WasCalm(int channel, int lag, float swingUv)
    {
        var filtered = group.Filtered.Channel(channel, lag);
        float sumUv = 0;
        for (int frame = -group.Timing.GateBehind; frame < -_leadFrames; frame++)
        {
            sumUv += Math.Abs(filtered[frame]);
        }

        return sumUv < CalmShare * Math.Abs(swingUv) * Math.Max(0, group.Timing.GateBehind - _leadFrames);
    }
}
