using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>Subtracts the mean of the other good electrodes, all at once.</summary>
internal sealed class MeanReference<T>(GroupSignals<T> group) : IReference
    where T : unmanaged, ILanes<T>
{
    private readonly ChannelSums<T> _sums = new(group.Timing.Hop);
    private readonly float[] _totals = new float[group.Timing.Hop];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        for (int strip = 0; strip < group.Filtered.Strips; strip++)
        {
            T weight = group.Roster.Weights[strip];
            Span<T> filtered = group.Filtered.Newest(strip), own = group.Denoised.Newest(strip);
            for (int n = 0; n < filtered.Length; n++)
            {
                own[n] = filtered[n] * weight;
            }
        }

        _sums.Sum(group.Denoised, _totals);
        for (int strip = 0; strip < group.Filtered.Strips; strip++)
        {
            T share = T.Of(1) / T.Max(T.Of(1), T.Of(group.Roster.Contributors) - group.Roster.Weights[strip]);
            Span<T> filtered = group.Filtered.Newest(strip), own = group.Denoised.Newest(strip);
            for (int n = 0; n < filtered.Length; n++)
            {
                own[n] = T.MulAdd(own[n] - T.Of(_totals[n]), share, filtered[n]);
            }
        }
    }
}
