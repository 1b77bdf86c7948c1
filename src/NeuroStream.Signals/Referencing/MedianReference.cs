using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>Subtracts the median of the good electrodes. Here the lanes hold frames, so one sort serves many.</summary>
internal sealed class MedianReference<T>(GroupSignals<T> group) : IReference
    where T : unmanaged, ILanes<T>
{
    /// <summary>The median of fewer would be one electrode's own signal, or half of it.</summary>
    private const int FewestElectrodes = 3;

    private readonly SortingNetwork _network = SortingNetwork.For(group.ChannelCount, (group.ChannelCount / 2) - 1, group.ChannelCount / 2);
    private readonly LaneArray<T> _electrodes = new(group.ChannelCount);
    private readonly float[] _medians = new float[group.Timing.Hop];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        Array.Clear(_medians);
        for (int first = 0; first < _medians.Length && group.Roster.Contributors >= FewestElectrodes; first += T.Count)
        {
            FindMedians(first, Math.Min(T.Count, _medians.Length - first));
        }

        for (int strip = 0; strip < group.Filtered.Strips; strip++)
        {
            Span<T> filtered = group.Filtered.Newest(strip), denoised = group.Denoised.Newest(strip);
            for (int n = 0; n < filtered.Length; n++)
            {
                denoised[n] = filtered[n] - T.Of(_medians[n]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindMedians(int firstFrame, int frames)
    {
        // Channels that are left out become infinities of either sign, which keeps the median in the middle ranks.
        int good = group.Roster.Contributors, below = (group.ChannelCount - good) / 2, leftOut = 0;
        var rows = _electrodes.Floats;
        for (int channel = 0; channel < group.ChannelCount; channel++)
        {
            if (group.Roster.Weights.Floats[channel] == 0)
            {
                _electrodes[channel] = T.Of(leftOut++ < below ? float.NegativeInfinity : float.PositiveInfinity);
                continue;
            }

            var signal = group.Filtered.Channel(channel, group.Filtered.Lag + _medians.Length - firstFrame);
            var row = rows.Slice(channel * T.Count, frames);
            for (int n = 0; n < row.Length; n++)
            {
                row[n] = signal[n];
            }
        }

        _network.Sort(_electrodes.Span);
        for (int n = 0; n < frames; n++)
        {
            _medians[firstFrame + n] = (rows[((below + ((good - 1) / 2)) * T.Count) + n] + rows[((below + (good / 2)) * T.Count) + n]) / 2;
        }
    }
}
