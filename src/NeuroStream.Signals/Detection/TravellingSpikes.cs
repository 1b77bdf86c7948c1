using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Travel;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Finds the copies that lie too far off in time for <see cref="CopyFinder"/> to wait for their spike. It reads the signal next door,
/// which is known further ahead than the events there.
/// </summary>
internal sealed class TravellingSpikes<T>(GroupSignals<T> group, SiteMap sites)
    where T : unmanaged, ILanes<T>
{
    private readonly int _lobeFrames = group.Timing.SomeFrames(Tuning.Copies.LobesMs);
    private readonly int _areaFrames = group.Timing.Frames(AreaHalfMs);
    private readonly int _leastWidthFrames = group.Timing.SomeFrames(LeastWidthMs);
    private readonly (int First, int Last)[] _ranges = sites.RangesWithin(NextDoorUm);
    private readonly int[][] _nextDoor = sites.ChannelsWithin(NextDoorUm);
    private readonly LaneArray<T> _lobesUv = LaneArray<T>.ForChannels(group.ChannelCount);

    /// <summary>Whether a trough belongs to something larger next door.</summary>
    /// <param name="channel">Its site.</param>
    /// <param name="troughLag">Its frame.</param>
    /// <param name="widthFrames">Its width at half its depth.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Explain(int channel, int troughLag, int widthFrames)
    {
        int wait = group.Timing.CopyWait;
        int known = Math.Min(_lobeFrames, troughLag - 1 - group.Denoised.Lag);
        if (wait == 0 || known < wait)
        {
            return false;
        }

        var own = group.Denoised.Channel(channel, troughLag);
        var otherWay = own[0] < 0 ? Polarity.Positive : Polarity.Negative;
        int reach = widthFrames < _leastWidthFrames ? 0 : Math.Min(known, (int)(Widths * widthFrames));
        var (lowest, highest) = _ranges[channel];
        float troughUv = own[0];
        uint largerPeaks = 0;
        for (int strip = Lane.Strip<T>(lowest); strip <= Lane.Strip<T>(highest); strip++)
        {
            T peakUv = LaneStatistics.Reach<T>(group.Denoised.Frames(strip, troughLag - 1 - known, known + 1 - wait), otherWay);
            T lobeUv = _lobesUv[strip] = peakUv * T.Of(LeadingLobeShare);
            largerPeaks |= T.LessBits(T.Of(Math.Abs(troughUv)), lobeUv);
        }

        if (largerPeaks == 0 && reach == 0)
        {
            return false;
        }

        foreach (int other in _nextDoor[channel])
        {
            // A far larger peak of the other sign follows there, so the event is only the lobe that leads it.
            bool isItsLobe = _lobesUv.At(other) > Math.Abs(troughUv) && group.Denoised.Frame(troughLag).At(other) / troughUv < 1;
            if ((isItsLobe || (reach > 0 && HoldsMore(group.Denoised.Channel(other, troughLag), own, reach, known))) && group.Roster.IsUsable(other))
            {
                return true;
            }
        }

        return false;
    }

    // A wide spike travels slowly. The band-pass flatters the sharper of its troughs, so they are compared by area.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool HoldsMore(ChannelView<T> signal, ChannelView<T> own, int reach, int known)
    {
        float perTrough = 1 / own[0];
        int deepest = signal.Largest(0, reach + 1, perTrough < 0 ? Polarity.Negative : Polarity.Positive);

        return deepest > group.Timing.CopyWait && Area(signal, deepest, known) * perTrough > LaterArea * Area(own, 0, known) * perTrough;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Area(ChannelView<T> signal, int trough, int known)
    {
        float sum = 0;
        for (int n = trough - _areaFrames; n <= Math.Min(known, trough + _areaFrames); n++)
        {
            sum += signal[n] * signal[trough] > 0 ? signal[n] : 0;
        }

        return sum;
    }
}
