using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>The stretch after a trial's start in which the spike rate, pooled over all trials and channels, plainly rises.</summary>
internal sealed class SpikeResponse
{
    // Nothing answers a sound within 2 ms, but its artifact can.
    private const int FirstBin = 2;
    private const double ShortestS = 0.004;
    private const double PlainZ = 6;

    // A longer rise may as well be the baseline beside a pause.
    private const double LongestShare = 0.6;

    private readonly double[] _before;
    private readonly int _end;
    private int _from, _to;

    private SpikeResponse(TimeCourse spikes, double intervalS)
    {
        _end = TimeCourse.BinsWithin(intervalS);
        _before = new double[_end + 1];
        for (int bin = 0; bin < _end; bin++)
        {
            _before[bin + 1] = _before[bin] + spikes.Total(bin);
        }
    }

    public double FromS => TimeCourse.EdgesS[_from];

    public double ToS => TimeCourse.EdgesS[_to];

    /// <summary>Null if there is no plain rise before the next trial.</summary>
    public static SpikeResponse? Find(TimeCourse spikes, double intervalS)
    {
        var response = new SpikeResponse(spikes, intervalS);
        return response.Search() && spikes.Score(response.Contrast) >= spikes.PlainScore ? response : null;
    }

    /// <summary>Whether a window covers little of this response, and holds no other to speak of.</summary>
    public bool IsMissedBy(TrialSettings window)
    {
        int from = Math.Clamp(TimeCourse.BinsWithin(window.OffsetS), FirstBin, _end);
        int to = Math.Clamp(TimeCourse.BinsWithin(window.OffsetS + window.WindowS), from, _end);
        int sharedFrom = Math.Max(from, _from), sharedTo = Math.Max(sharedFrom, Math.Min(to, _to));
        if (Seconds(sharedFrom, sharedTo) >= Seconds(_from, _to) / 3)
        {
            return false;
        }

        double ownS = Seconds(from, to) - Seconds(sharedFrom, sharedTo), own = Count(from, to) - Count(sharedFrom, sharedTo);
        double restS = Seconds(FirstBin, _end) - Seconds(_from, _to) - ownS, rest = Count(FirstBin, _end) - Count(_from, _to) - own;
        double Excess(double count, double seconds) => count - (seconds * rest / restS);
        return !(Z(own, own + rest, ownS / (ownS + restS)) >= 3 && Excess(own, ownS) >= Excess(Count(_from, _to), Seconds(_from, _to)) / 4);
    }

    private static double Seconds(int from, int to) => TimeCourse.EdgesS[to] - TimeCourse.EdgesS[from];

    /// <summary>How far a count lies above its share of a total, in binomial standard deviations.</summary>
    private static double Z(double count, double total, double share) => (count - (total * share)) / Math.Sqrt(total * share * (1 - share));

    private double Count(int from, int to) => _before[to] - _before[from];

    private bool Search()
    {
        double best = 0;
        for (int from = FirstBin; from < _end; from++)
        {
            for (int to = from + 1; to <= _end; to++)
            {
                double z = Z(Count(from, to), Count(FirstBin, _end), Seconds(from, to) / Seconds(FirstBin, _end));
                if (z > best && double.IsFinite(z) && Seconds(from, to) > ShortestS - 1e-9)
                {
                    best = z;
                    (_from, _to) = (from, to);
                }
            }
        }

        return best >= PlainZ && Seconds(_from, _to) <= LongestShare * Seconds(FirstBin, _end);
    }

    private double Contrast(double[] row) =>
        (row[_from.._to].Sum() / Seconds(_from, _to)) - (row[FirstBin.._end].Sum() / Seconds(FirstBin, _end));
}
