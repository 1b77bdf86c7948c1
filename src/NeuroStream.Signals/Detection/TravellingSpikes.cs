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

    /// <summary>Whether a trough belongs to something larger next door.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Explain(int channel, int troughLag)
    {
        if (group.Timing.CopyWait == 0)
        {
            return false;
        }

        var own = group.Denoised.Channel(channel, troughLag);
        int known = Math.Min(_lobeFrames, troughLag - 1 - group.Denoised.Lag);
        float perTrough = 1 / own[0];
        int width = 0;
        for (int n = -known; n <= known; n++)
        {
            width += own[n] * perTrough > 0.5f ? 1 : 0;
        }

        int reach = width < _leastWidthFrames ? 0 : Math.Min(known, (int)(Widths * width));
        foreach (var (other, distanceUm) in sites.NeighboursOf(channel))
        {
            if (distanceUm > NextDoorUm)
            {
                break;
            }

            var signal = group.Denoised.Channel(other, troughLag);
            if (group.Roster.IsUsable(other) && (FollowsTheLobe(signal, perTrough, known) || HoldsMore(signal, own, reach, known)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a far larger peak of the other sign follows, so that the event is only the lobe that leads it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool FollowsTheLobe(Trace<T>.ChannelView signal, float perTrough, int known)
    {
        for (int n = group.Timing.CopyWait; n <= known && signal[0] * perTrough < 1; n++)
        {
            if (-signal[n] * perTrough * LeadingLobeShare > 1)
            {
                return true;
            }
        }

        return false;
    }

    // A wide spike travels slowly. The band-pass flatters the sharper of its troughs, so they are compared by area.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HoldsMore(Trace<T>.ChannelView signal, Trace<T>.ChannelView own, int reach, int known)
    {
        float perTrough = 1 / own[0];
        int deepest = 0;
        for (int n = 1; n <= reach; n++)
        {
            deepest = signal[n] * perTrough > signal[deepest] * perTrough ? n : deepest;
        }

        return deepest > group.Timing.CopyWait && Area(signal, deepest, known) * perTrough > LaterArea * Area(own, 0, known) * perTrough;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Area(Trace<T>.ChannelView signal, int trough, int known)
    {
        float sum = 0;
        for (int n = trough - _areaFrames; n <= Math.Min(known, trough + _areaFrames); n++)
        {
            sum += signal[n] * signal[trough] > 0 ? signal[n] : 0;
        }

        return sum;
    }
}
