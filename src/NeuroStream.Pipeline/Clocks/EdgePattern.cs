namespace NeuroStream.Pipeline.Clocks;

/// <summary>A sync edge as the other device told of it.</summary>
/// <param name="TimeS">On its own clock.</param>
/// <param name="ArrivedSample">Where this stream was when the report came; null in a replay.</param>
internal readonly record struct ReportedEdge(double TimeS, long? ArrivedSample);

internal readonly record struct EdgeMatch(ReportedEdge Reported, long Sample);

/// <summary>Finds the other device's latest edges among this stream's, by their intervals, when nothing else ties the clocks.</summary>
/// <param name="own">This stream's edges, in order.</param>
/// <param name="rateHz">Its sample rate.</param>
/// <param name="toleranceMs">How far an edge may be from where the next one puts it.</param>
internal sealed class EdgePattern(List<long> own, double rateHz, double toleranceMs)
{
    /// <summary>So many edges in a row do not match by chance, even among the edges of a day.</summary>
    public const int EdgesToLock = 8;

    /// <summary>Covers a camera's 29.97 frames a second taken for 30.</summary>
    private const double RateDoubt = 0.002;

    private const int MissesAllowed = 2;
    private const int LongestRepeat = 3;

    /// <summary>Whether the matches would fit as well some edges earlier or later, even if no such edges have been seen yet.</summary>
    public bool Repeats(List<EdgeMatch> matches)
    {
        double[] intervalsS = [.. matches.Zip(matches.Skip(1), (later, earlier) => later.Reported.TimeS - earlier.Reported.TimeS)];
        return Enumerable.Range(1, LongestRepeat).Any(shift =>
            2 * intervalsS.Zip(intervalsS.Skip(shift)).Count(both => Math.Abs(both.First - both.Second) <= toleranceMs / 1000)
            >= intervalsS.Length - shift);
    }

    /// <summary>Each way in which the last reported edge and those before it fit edges after a sample, newest match first.</summary>
    public List<List<EdgeMatch>> Fits(List<ReportedEdge> reported, long afterSample, Func<long, long> floorOf)
    {
        List<List<EdgeMatch>> fits = [];
        List<EdgeMatch> matches = [];
        for (int index = own.Count - 1; index >= 0 && own[index] > afterSample; index--)
        {
            Follow(reported, own[index], floorOf(own[index]), EdgesToLock, matches);
            if (matches.Count == EdgesToLock)
            {
                fits.Add([.. matches]);
            }
        }

        return fits;
    }

    /// <summary>Takes the last reported edge to be this sample's, and matches the earlier ones until too many fail.</summary>
    public void Follow(List<ReportedEdge> reported, long sample, long floor, int enough, List<EdgeMatch> matches)
    {
        matches.Clear();
        matches.Add(new(reported[^1], sample));
        for (int index = reported.Count - 2, misses = 0; index >= 0 && matches.Count < enough; index--)
        {
            var later = matches[^1];
            double intervalS = later.Reported.TimeS - reported[index].TimeS;
            double slackS = (toleranceMs / 1000) + (RateDoubt * intervalS);
            if (Near(later.Sample - (intervalS * rateHz), slackS * rateHz) is { } found && found > floor && found < later.Sample)
            {
                matches.Add(new(reported[index], found));
            }
            else if (++misses > MissesAllowed + (matches.Count / EdgesToLock))
            {
                return;
            }
        }
    }

    /// <summary>The first edge within so many samples of a place. One sample more is allowed, for this stream's own rounding.</summary>
    public long? Near(double sample, double slack) =>
        CountBefore(sample - slack - 1) is var index && index < own.Count && own[index] <= sample + slack + 1 ? own[index] : null;

    /// <summary>How many edges lie strictly between two places.</summary>
    public int CountBetween(long afterSample, double beforeSample) => Math.Max(0, CountBefore(beforeSample) - CountBefore(afterSample + 1));

    private int CountBefore(double sample) => own.BinarySearch((long)Math.Ceiling(sample)) is var index && index < 0 ? ~index : index;
}
