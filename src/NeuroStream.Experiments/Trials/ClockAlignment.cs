using MathNet.Numerics.Statistics;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Pairs a log's times with trigger edges by their intervals, whatever the offset between the two clocks.</summary>
/// <param name="Edges">For each time, the index of its edge, or -1.</param>
/// <param name="OffsetS">The recording's time less the log's, at the log's first time.</param>
/// <param name="DriftPpm">How much faster the recording's clock runs.</param>
/// <param name="ResidualS">The root mean square of what offset and drift leave.</param>
/// <param name="WorstS">The largest that they leave.</param>
internal sealed record ClockAlignment(int[] Edges, double OffsetS, double DriftPpm, double ResidualS, double WorstS)
{
    private const int Anchors = 8;
    private const int Slack = 2;
    private const double LeastShare = 0.8;
    private const double MostDrift = 1e-3;
    private const double SameClockS = 0.002;
    private const double UnevenS = 0.01;

    public int Paired { get; } = Edges.Count(edge => edge >= 0);

    /// <summary>The root mean square of the differences between the two clocks' intervals.</summary>
    private double IntervalErrorS { get; init; }

    /// <param name="timesS">In order.</param>
    /// <param name="edgesS">In order.</param>
    /// <exception cref="InputException">No pairing fits, or several fit equally.</exception>
    public static ClockAlignment Find(double[] timesS, double[] edgesS)
    {
        double[] intervals = Intervals(timesS);
        double shortS = intervals.Length == 0 ? double.PositiveInfinity : intervals.Quantile(0.1);
        var candidates = Candidates(timesS, edgesS, shortS);
        double spreadS = Spread(intervals);
        bool areUneven = Math.Min(spreadS, Spread(Intervals(edgesS))) > UnevenS;
        candidates.RemoveAll(candidate => !candidate.IsCredible(shortS, spreadS, areUneven));
        if (candidates.Count == 0)
        {
            throw new InputException(
                $"The intervals of its {timesS.Length} rows do not match those of the {edgesS.Length} triggers; check that the log belongs to "
                + "this recording, and the trigger. To join the rows in order, remove the log's times.");
        }

        int most = candidates.Max(candidate => candidate.Paired);
        candidates.RemoveAll(candidate => candidate.Paired < most - Slack);
        double closestS = candidates.Min(candidate => candidate.ResidualS);
        var best = candidates.Where(candidate => candidate.ResidualS <= (2 * closestS) + 0.0005)
            .GroupBy(candidate => candidate.Paired).MaxBy(equals => equals.Key)!.OrderBy(candidate => candidate.ResidualS).ToList();
        if (best.TrueForAll(candidate => Math.Abs(candidate.OffsetS - best[0].OffsetS) < shortS / 2))
        {
            return best[0];
        }

        return best.Find(candidate => Math.Abs(candidate.OffsetS) < SameClockS) ?? throw new InputException(
            $"Its {timesS.Length} rows fit the {edgesS.Length} triggers in more than one way, because they are evenly spaced and the odd ones "
            + "are at an end; remove the rows that were not recorded, or add those that were not logged.");
    }

    public static double[] Intervals(double[] times) => [.. times.Zip(times.Skip(1), (time, next) => next - time).Where(interval => interval > 0)];

    /// <summary>A standard deviation that pauses between blocks do not inflate.</summary>
    private static double Spread(double[] intervals) => intervals.Length < 2 ? 0 : intervals.InterquartileRange() / 1.35;

    /// <summary>
    /// Uneven intervals are a fingerprint, which a true pairing follows closely. Failing that, the residual must be small, and scatter
    /// as a program's timing does; that of two unrelated sequences wanders.
    /// </summary>
    private bool IsCredible(double shortS, double spreadS, bool areUneven)
    {
        bool hasOtherPace = Paired >= Anchors && Math.Abs(DriftPpm) > 30_000;
        bool wanders = areUneven && IntervalErrorS > 0.7 * spreadS && ResidualS > 0.85 * IntervalErrorS;
        return !hasOtherPace && !wanders && ResidualS <= Math.Max(0.3 * spreadS, Math.Min(0.1 * shortS, 0.1));
    }

    /// <summary>The pairings that start from one of the first times or one of the first edges, and pair nearly as many as any.</summary>
    private static List<ClockAlignment> Candidates(double[] timesS, double[] edgesS, double shortS)
    {
        List<ClockAlignment> found = [];
        int fewer = Math.Min(timesS.Length, edgesS.Length);
        int needed = (int)Math.Ceiling(LeastShare * fewer);
        int[] pairs = new int[timesS.Length];
        for (int far = 0; far < Math.Max(timesS.Length, edgesS.Length); far++)
        {
            for (int near = 0; near < Math.Min(Anchors, far + 1); near++)
            {
                Try(far, near);
                Try(near, far);
            }
        }

        return found;

        void Try(int row, int edge)
        {
            // Evenly spaced rows fit everywhere, and a few such pairings are enough to show it.
            bool canMatter = Math.Min(timesS.Length - row, edgesS.Length - edge) >= needed && found.Count < 200;
            if (canMatter && !found.Exists(known => known.Edges[row] == edge) && Walk(timesS, edgesS, row, edge, shortS, needed, pairs))
            {
                found.Add(Fit(timesS, edgesS, [.. pairs]));
                needed = Math.Max(needed, found[^1].Paired - Slack);
                found.RemoveAll(known => known.Paired < needed);
            }
        }
    }

    /// <summary>Pairs onward from one pair, following the offset as it drifts.</summary>
    /// <returns>False as soon as fewer than <paramref name="needed"/> can be paired.</returns>
    private static bool Walk(double[] timesS, double[] edgesS, int firstRow, int edge, double shortS, int needed, int[] pairs)
    {
        double offsetS = edgesS[edge] - timesS[firstRow], lastPairedS = timesS[firstRow];
        int paired = 0;
        for (int row = firstRow; row < timesS.Length; row++)
        {
            double dueS = timesS[row] + offsetS;
            while (edge + 1 < edgesS.Length && Math.Abs(edgesS[edge + 1] - dueS) < Math.Abs(edgesS[edge] - dueS))
            {
                edge++;
            }

            double toleranceS = Math.Min(0.45 * shortS, Math.Min(0.3 * shortS, 0.25) + (MostDrift * (timesS[row] - lastPairedS)));
            pairs[row] = -1;
            if (edge < edgesS.Length && Math.Abs(edgesS[edge] - dueS) <= toleranceS)
            {
                offsetS += (edgesS[edge] - dueS) / 2;
                lastPairedS = timesS[row];
                pairs[row] = edge++;
                paired++;
            }

            if (paired + Math.Min(timesS.Length - row - 1, edgesS.Length - edge) < needed)
            {
                return false;
            }
        }

        Array.Fill(pairs, -1, 0, firstRow);
        return true;
    }

    private static ClockAlignment Fit(double[] timesS, double[] edgesS, int[] pairs)
    {
        int[] rows = [.. Enumerable.Range(0, pairs.Length).Where(row => pairs[row] >= 0)];
        double[] elapsed = Array.ConvertAll(rows, row => timesS[row] - timesS[0]);
        double[] offsets = Array.ConvertAll(rows, row => edgesS[pairs[row]] - timesS[row]);

        // Taken from the first offset, since a log in seconds since 1970 would leave the fit no digits.
        double[] changes = Array.ConvertAll(offsets, offset => offset - offsets[0]);
        var (intercept, slope) = rows.Length < 3 ? (changes.Mean(), 0) : MathNet.Numerics.Fit.Line(elapsed, changes);
        double[] residuals = [.. changes.Zip(elapsed, (change, time) => change - intercept - (slope * time))];
        return new(pairs, offsets[0] + intercept, 1e6 * slope, residuals.RootMeanSquare(), residuals.MaximumAbsolute())
        {
            IntervalErrorS = residuals.Zip(residuals.Skip(1), (residual, next) => next - residual).RootMeanSquare(),
        };
    }
}
