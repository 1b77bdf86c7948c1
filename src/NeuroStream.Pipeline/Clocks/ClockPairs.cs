using NeuroStream.Recordings;

namespace NeuroStream.Pipeline.Clocks;

/// <summary>
/// The pairs so far, and where they put a time of the other clock. An event is placed by the line through the pairs before it,
/// so that a replay, which knows the later ones too, gives the sample that was given live.
/// </summary>
internal sealed class ClockPairs(double rateHz)
{
    /// <summary>Fewer would let rounding to samples show, and more would miss a crystal's wander.</summary>
    public const int PairsPerLine = 30;

    /// <summary>An event this far from any pair has drifted by an unknown amount.</summary>
    public const double StaleS = 30;

    /// <summary>An event at a sync edge lies exactly between two samples, and belongs to the high one.</summary>
    private const double JustOverHalf = 0.501;

    private readonly List<ClockPair> _pairs = [];
    private readonly List<Gap> _breaks = [];

    public IReadOnlyList<ClockPair> All => _pairs;

    public ClockPair? Last => _pairs.Count > 0 ? _pairs[^1] : null;

    public void Add(ClockPair pair) => _pairs.Add(pair);

    /// <summary>A gap of estimated length, after which sample numbers are off by an unknown amount.</summary>
    public void AddBreak(Gap gap) => _breaks.Add(gap);

    public void Clear() => _pairs.Clear();

    /// <summary>Lets go of the oldest, now and then, so that a service can run for ever.</summary>
    public void KeepNewest(int count)
    {
        _pairs.KeepNewest(count);
        _breaks.KeepNewest(count);
    }

    /// <summary>The last break that begins by this sample.</summary>
    public Gap? BreakBefore(double sample) =>
        _breaks.Count > 0 && _breaks[Bisection.LastAtMost(_breaks, sample, gap => (double)gap.StartSample)] is var gap
        && gap.StartSample <= sample ? gap : null;

    public bool HasBreak(double fromSample, double toSample) => BreakBefore(toSample)?.StartSample > fromSample;

    /// <summary>The sample of a time on the other clock; null if these pairs cannot tell.</summary>
    public long? Place(double timeS)
    {
        var (before, after) = Around(timeS);
        double? sample = before is { } last ? From(last, after, timeS) : null;
        if (sample is null && after is { } next && (before is null || HasBreak(before.Value.Sample, next.Sample)))
        {
            sample = Back(next, timeS);
        }

        return sample is { } exact && Math.Abs(exact) < 1e15 ? (long)Math.Floor(exact + JustOverHalf) : null;
    }

    /// <summary>The time from an event to the nearest pair.</summary>
    public double DistanceS(double timeS)
    {
        var (before, after) = Around(timeS);
        return Math.Min(timeS - before?.TimeS ?? double.PositiveInfinity, after?.TimeS - timeS ?? double.PositiveInfinity);
    }

    private (ClockPair? Before, ClockPair? After) Around(double timeS)
    {
        int count = (int)Bisection.CountWhile(_pairs.Count, index => _pairs[(int)index].TimeS <= timeS);
        return (count > 0 ? _pairs[count - 1] : null, count < _pairs.Count ? _pairs[count] : null);
    }

    private double? From(ClockPair last, ClockPair? after, double timeS)
    {
        if (after is { } next && next.Stretch == last.Stretch && timeS - last.TimeS > StaleS)
        {
            // Only a replay can know where a long pause of the line ended, and it does better to use that.
            double share = (timeS - last.TimeS) / (next.TimeS - last.TimeS);
            return last.At(last.TimeS) + (share * (next.At(next.TimeS) - last.At(last.TimeS)));
        }

        // Without a break to date it, a jump may have come anywhere between the two stretches.
        bool mayHaveJumped = after is { } other && other.Stretch != last.Stretch && !HasBreak(last.Sample, other.Sample);
        return mayHaveJumped || HasBreak(last.Sample, last.At(timeS)) ? null : last.At(timeS);
    }

    /// <summary>An event inside the break's own gap stays there. One from before an earlier break cannot be placed.</summary>
    private double? Back(ClockPair next, double timeS)
    {
        double sample = next.At(timeS);
        double slack = 0.1 * rateHz;
        return BreakBefore(next.Sample) is not { } gap || sample >= gap.StartSample - slack ? sample : null;
    }
}

internal static class ListTrimming
{
    /// <summary>Keeps at least this many, and moves them only once there are twice as many.</summary>
    public static void KeepNewest<T>(this List<T> items, int count)
    {
        if (items.Count / 2 >= count)
        {
            items.RemoveRange(0, items.Count - count);
        }
    }
}
