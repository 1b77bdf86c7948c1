using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Tells a spike on its largest site from its copies on the others. An event is a copy when a larger one nearby is enough to explain it,
/// so two neurons that fire together a little way apart both count.
/// </summary>
internal sealed class CopyFinder(Timing timing, SiteMap sites, Func<int, bool> isUsable)
{
    private const int RememberedEvents = 3;

    private readonly int _lobeFrames = timing.SomeFrames(Tuning.Copies.LobesMs);
    private readonly float _usualWidthFrames = (float)(Tuning.Copies.UsualWidthMs * timing.RateHz / 1000);
    private readonly (int First, int Last)[] _ranges = sites.RangesWithin(Tuning.Copies.FarthestUm);

    /// <summary>Each channel's latest spikes, the newest first.</summary>
    private readonly Remembered[] _latest = new Remembered[sites.Count * RememberedEvents];

    /// <summary>The newest one's sample, close together, since most neighbours have had none for a while.</summary>
    private readonly long[] _latestSamples = new long[sites.Count];

    public void Add(in SpikeEvent candidate)
    {
        if (candidate.Verdict is Verdict.Spike or Verdict.Copy)
        {
            var latest = _latest.AsSpan(candidate.Channel * RememberedEvents, RememberedEvents);
            for (int older = latest.Length - 1; older > 0; older--)
            {
                latest[older] = latest[older - 1];
            }

            latest[0] = new(candidate.Sample, candidate.AmplitudeUv, (short)candidate.WidthFrames, candidate.Verdict == Verdict.Copy);
            _latestSamples[candidate.Channel] = candidate.Sample;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsCopy(in SpikeEvent spike)
    {
        var (channel, last) = _ranges[spike.Channel];
        long oldest = spike.Sample - _lobeFrames;
        for (; _latestSamples.AsSpan(channel..(last + 1)).IndexOfAnyInRange(oldest, long.MaxValue) is >= 0 and var skipped; channel++)
        {
            channel += skipped;
            foreach (ref readonly var other in _latest.AsSpan(channel * RememberedEvents, RememberedEvents))
            {
                if (other.Sample >= oldest && channel != spike.Channel && Explains(channel, other, spike) && isUsable(channel))
                {
                    return true;
                }
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Explains(int channel, in Remembered other, in SpikeEvent spike)
    {
        float sizeUv = Math.Abs(spike.AmplitudeUv), otherUv = Math.Abs(other.AmplitudeUv);
        long apart = Math.Abs(spike.Sample - other.Sample);
        int width = Math.Max(spike.WidthFrames, other.WidthFrames);
        bool isLarger = otherUv > sizeUv || (otherUv == sizeUv && channel < spike.Channel);

        // A travelling spike's later trough speaks for its own copies, but not for the trough that it came from.
        if (!isLarger || apart > (other.IsCopy ? timing.CopyWait : _lobeFrames))
        {
            return false;
        }

        // The further apart in time, the less of a copy there can be, down to what a side lobe has.
        bool isSameWay = spike.AmplitudeUv < 0 == other.AmplitudeUv < 0;
        float lobe = isSameWay ? Tuning.Copies.SameLobeShare : Tuning.Copies.OppositeLobeShare;
        float allowance = Tuning.Copies.Allowance * Math.Clamp(width / _usualWidthFrames, 1, Tuning.Copies.WidestAllowance);
        float late = apart / (Tuning.Copies.HalfWidths * width);
        float distanceUm = sites.DistanceUm(spike.Channel, channel);
        float share = SiteMap.LargestShare(distanceUm) * allowance * Math.Max(lobe, 1 / (1 + (late * late * late * late)));
        return distanceUm <= Tuning.Copies.FarthestUm && sizeUv <= share * otherUv;
    }

    private readonly record struct Remembered(long Sample, float AmplitudeUv, short WidthFrames, bool IsCopy);
}
