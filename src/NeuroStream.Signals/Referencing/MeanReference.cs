using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>Subtracts the mean of the other good electrodes, all at once.</summary>
internal sealed class MeanReference<T>(GroupSignals<T> group) : IReference
    where T : unmanaged, ILanes<T>
{
    private readonly CommonSum<T> _sum = new(group.ChannelCount, group.Timing.Hop);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        int apart = PatchFrames<T>.StripsPerPatch;
        for (int strip = 0; strip < group.Filtered.Strips; strip++)
        {
            T weight = group.Roster.Weights[strip];
            Span<T> filtered = group.Filtered.Newest(strip), kept = _sum.Kept(strip);
            for (int n = 0; n < filtered.Length; n++)
            {
                kept[n * apart] = filtered[n] * weight;
            }
        }

        _sum.Add();
        var totals = _sum.Totals;
        for (int strip = 0; strip < group.Filtered.Strips; strip++)
        {
            T share = T.Of(1) / T.Max(T.Of(1), T.Of(group.Roster.Contributors) - group.Roster.Weights[strip]);
            Span<T> filtered = group.Filtered.Newest(strip), kept = _sum.Kept(strip), denoised = group.Denoised.Newest(strip);
            for (int n = 0; n < filtered.Length; n++)
            {
                denoised[n] = T.MulAdd(kept[n * apart] - T.Of(totals[n]), share, filtered[n]);
            }
        }
    }
}
