using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>Subtracts the median of the good electrodes.</summary>
internal sealed class MedianReference<T>(GroupSignals<T> group, CommonSum<T> common) : IReference
    where T : unmanaged, ILanes<T>
{
    /// <summary>The median of fewer would be one electrode's own signal, or half of it.</summary>
    private const int FewestElectrodes = 3;

    private readonly MedianFinder<T> _finder = new(group.ChannelCount);
    private readonly LaneArray<T> _frame = LaneArray<T>.ForChannels(group.ChannelCount);
    private readonly float[] _medians = new float[group.Timing.Hop];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        int good = group.Roster.Contributors;
        var trace = group.Filtered;
        Span<T> frame = _frame.Span, weights = group.Roster.Weights.Span[..frame.Length];
        for (int n = 0; n < _medians.Length; n++)
        {
            for (int strip = 0; strip < frame.Length; strip++)
            {
                frame[strip] = T.IfLess(default, weights[strip], trace.Frame(trace.Lag + _medians.Length - n)[strip], T.Of(float.PositiveInfinity));
            }

            _medians[n] = good < FewestElectrodes ? 0 : _finder.Find(_frame, good, common.Totals[n] / good);
        }

        for (int strip = 0; strip < frame.Length; strip++)
        {
            Span<T> filtered = trace.Newest(strip), denoised = group.Denoised.Newest(strip);
            for (int n = 0; n < filtered.Length; n++)
            {
                denoised[n] = filtered[n] - T.Of(_medians[n]);
            }
        }
    }
}
