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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Explain(int channel, int lag, float sizeUv)
    {
        if (!sites.IsKnown || !SwingsFurtherNear(channel, lag, OverEvent * sizeUv))
        {
            return false;
        }

        var (largest, swingUv) = LargestSwing(channel, lag);
        var (stepUv, beforeUv, _) = steps.Across(largest, lag);
        return Math.Abs(swingUv) > OverEvent * sizeUv
            && stepUv - (AfterSlope * beforeUv) > OverSwing * Math.Abs(swingUv)
            && OutreachesANeuron(largest, lag, swingUv)
            && WasCalm(largest, lag, swingUv);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool SwingsFurtherNear(int channel, int lag, float leastUv)
    {
        var (first, last) = _neighbourhoods[channel];
        uint any = 0;
        for (int strip = first / T.Count; strip <= last / T.Count; strip++)
        {
            any |= T.LessBits(T.Of(leastUv), T.Abs(group.Filtered.Frame(strip, lag) * group.Roster.Weights[strip]));
        }

        return any != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float SwingUv(int channel, int lag) => group.Filtered.At(channel, lag) * group.Roster.Weights.At(channel);

    /// <summary>The reference carries a step to electrodes that it never reached, so its source can be far off.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Channel, float SwingUv) LargestSwing(int channel, int lag)
    {
        var largest = (Channel: channel, SwingUv: SwingUv(channel, lag));
        foreach (var (other, _) in sites.NeighboursOf(channel))
        {
            float swingUv = SwingUv(other, lag);
            if (Math.Abs(swingUv) > Math.Abs(largest.SwingUv))
            {
                largest = (other, swingUv);
            }
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool OutreachesANeuron(int channel, int lag, float swingUv)
    {
        int far = 0, swinging = 0;
        foreach (var (other, distanceUm) in sites.NeighboursOf(channel))
        {
            if (distanceUm >= NearestUm && distanceUm <= FarthestUm && group.Roster.IsUsable(other))
            {
                far++;
                swinging += SwingUv(other, lag) * swingUv > FarShare * swingUv * swingUv ? 1 : 0;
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
        int counted = 0;
        for (int n = -group.Timing.GateBehind; n < -_leadFrames; n++)
        {
            sumUv += Math.Abs(filtered[n]);
            counted++;
        }

        return sumUv < CalmShare * Math.Abs(swingUv) * counted;
    }
}
