using MathNet.Numerics.Statistics;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Gives a stimulus log's rows the times of a recording's triggers.</summary>
internal static class TrialJoin
{
    private static readonly (string Name, double Seconds)[] s_units =
        [("seconds", 1), ("milliseconds", 1e-3), ("microseconds", 1e-6), ("days", 24 * 3600)];

    /// <param name="log">The rows.</param>
    /// <param name="path">The log's, for messages.</param>
    /// <param name="edges">The triggers' samples, in order.</param>
    /// <param name="recording">Holds the triggers.</param>
    /// <exception cref="InputException">The rows cannot be paired with the triggers beyond doubt.</exception>
    public static TrialTable Join(StimulusLog log, string path, long[] edges, Recording recording)
    {
        double rateHz = recording.Info.SampleRateHz;
        double[] edgesS = Array.ConvertAll(edges, edge => edge / rateHz);
        int rows = log.Table.Trials.Count;
        if (log.TimesS is { Length: > 0 } times && edges.Length > 0)
        {
            return ByIntervals(log, path, times, edgesS, rateHz);
        }

        if (rows != edges.Length)
        {
            throw new InputException(
                $"{path} has {Wording.Count(rows, "row")} and there are {Wording.Count(edges.Length, "trigger")}, so they cannot be joined in order. "
                + $"{LikelyPlace(edgesS, rows, recording.EndSample / rateHz)} Correct the log or the trigger, or log each trial's time.");
        }

        return log.At(edges, rateHz) with { Notes = [$"{path} has no times, so its {rows} rows are joined to the triggers in order."] };
    }

    private static TrialTable ByIntervals(StimulusLog log, string path, double[] times, double[] edgesS, double rateHz)
    {
        int[] order = [.. Enumerable.Range(0, times.Length).OrderBy(row => times[row])];
        double[] sorted = Array.ConvertAll(order, row => times[row]);
        double ratio = ClockAlignment.Intervals(edgesS).Median() / ClockAlignment.Intervals(sorted).Median();
        var unit = double.IsFinite(ratio) ? s_units.MinBy(known => Math.Abs(Math.Log(ratio / known.Seconds))) : s_units[0];
        double[] timesS = Array.ConvertAll(sorted, time => time * unit.Seconds);
        var fit = InputErrors.About(path, () => ClockAlignment.Find(timesS, edgesS));

        long[] samples = new long[times.Length];
        List<int> unpaired = [];
        int neighbour = Array.FindIndex(fit.Edges, edge => edge >= 0);
        foreach (var (index, edge) in fit.Edges.Index())
        {
            neighbour = edge >= 0 ? index : neighbour;
            double sinceS = (timesS[index] - timesS[neighbour]) * (1 + (fit.DriftPpm / 1e6));
            samples[order[index]] = (long)Math.Round((edgesS[fit.Edges[neighbour]] + sinceS) * rateHz);
            if (edge < 0)
            {
                unpaired.Add(order[index]);
            }
        }

        List<string> warnings = [.. log.Table.Warnings];
        if (unpaired.Count > 0)
        {
            warnings.Add($"{path}: {Wording.Count(unpaired.Count, "trial")} had no trigger, and the log's clock places "
                + Wording.List(unpaired.Select(row => $"trial {row + 1} at {samples[row] / rateHz:0.###} s"), 5) + ".");
        }

        if (Enumerable.Range(0, edgesS.Length).Except(fit.Edges).ToList() is { Count: > 0 } unused)
        {
            warnings.Add($"{path}: left out for having no row: {Wording.Count(unused.Count, "trigger")}, at "
                + Wording.List(unused.Select(edge => $"{edgesS[edge]:0.###} s"), 5) + ".");
        }

        string note = $"{path}: {fit.Paired} of {times.Length} rows are aligned with the {edgesS.Length} triggers by their intervals, in {unit.Name}. "
            + $"The offset is {fit.OffsetS:0.####} s, the drift {fit.DriftPpm:0} ppm, and the residual {1000 * fit.ResidualS:0.###} ms "
            + $"(at most {1000 * fit.WorstS:0.###} ms).";
        return log.At(samples, rateHz) with { Warnings = warnings, Notes = [note] };
    }

    /// <summary>A lost pulse leaves a long interval; a doubled one a short interval; and a test pulse stands apart at an end.</summary>
    private static string LikelyPlace(double[] edgesS, int rows, double endS)
    {
        double[] intervals = [.. edgesS.Zip(edgesS.Skip(1), (edge, next) => next - edge)];
        if (intervals.Length < 3)
        {
            return "The triggers are too few to show where.";
        }

        double usualS = intervals.Median();
        int shortest = Array.IndexOf(intervals, intervals.Min()), longest = Array.IndexOf(intervals, intervals.Max());
        string After(int edge) => $"after trigger {edge + 1} at {edgesS[edge]:0.###} s, where the interval is {intervals[edge]:0.###} s "
            + $"and not the usual {usualS:0.###} s.";
        if (rows < edgesS.Length)
        {
            if (intervals[shortest] < 0.6 * usualS)
            {
                return $"An extra pulse is likeliest {After(shortest)}";
            }

            return intervals[longest] > 1.6 * usualS && (longest == 0 || longest == intervals.Length - 1)
                ? $"The {(longest == 0 ? "first" : "last")} pulse may be no trial: it stands {intervals[longest]:0.###} s from the rest."
                : "No interval shows an extra pulse, so the log probably lacks a row, such as its first or its last.";
        }

        if (intervals[longest] > 1.6 * usualS)
        {
            return $"A missed pulse is likeliest {After(longest)}";
        }

        return (edgesS[0] < 1.5 * usualS, endS - edgesS[^1] < 1.5 * usualS) switch
        {
            (true, false) => $"The first trigger is at {edgesS[0]:0.###} s, so the recording probably began late.",
            (false, true) => $"The last trigger is {endS - edgesS[^1]:0.###} s from the end, so the recording probably stopped early.",
            _ => "No interval shows a missed pulse, so it is probably the first or the last.",
        };
    }
}
