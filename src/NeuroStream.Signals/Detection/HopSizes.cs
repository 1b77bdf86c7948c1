using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>How large the hop is that the detector looks at next. One pass serves every stage that asks.</summary>
internal sealed class HopSizes<T>(GroupSignals<T> group)
    where T : unmanaged, ILanes<T>
{
    /// <summary>How far it reaches below 0.</summary>
    public LaneArray<T> DepthsUv { get; } = LaneArray<T>.ForChannels(group.ChannelCount);

    /// <summary>How far it reaches above 0.</summary>
    public LaneArray<T> HeightsUv { get; } = LaneArray<T>.ForChannels(group.ChannelCount);

    /// <summary>The sum of its magnitudes.</summary>
    public LaneArray<T> TotalsUv { get; } = LaneArray<T>.ForChannels(group.ChannelCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T ReachUv(int strip, Polarity polarity) => polarity switch
    {
        Polarity.Negative => DepthsUv[strip],
        Polarity.Positive => HeightsUv[strip],
        _ => T.Max(DepthsUv[strip], HeightsUv[strip]),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        var (trace, timing) = (group.Detected, group.Timing);
        for (int strip = 0; strip < trace.Strips; strip++)
        {
            var frames = trace.Frames(strip, timing.DetectorLag, timing.Hop);
            LaneStatistics.Summarise<T>(frames, out DepthsUv[strip], out HeightsUv[strip], out TotalsUv[strip]);
        }
    }
}
