using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>The page of <c>lfp bouts</c>.</summary>
internal static class BoutsReport
{
    public static ReportPage Page(string source, string rule, IEnumerable<double> onsetsS, IReadOnlyList<LickBout> bouts)
    {
        double[] onsets = [.. onsetsS.Order()], intervalsS = [.. onsets.Zip(onsets.Skip(1), (before, after) => after - before)];
        return new ReportPage("Drinking bouts", source)
            .Facts(
                ("Bouts", Numbers.Count(bouts.Count)),
                ("Licks", Numbers.Count(onsets.Length)),
                ("Licks in bouts", Numbers.Count(bouts.Sum(bout => bout.Licks))),
                ("Time in bouts", Numbers.Duration(bouts.Sum(bout => bout.DurationS))))
            .Note(rule)
            .Figures(Timeline(onsets, bouts), Rhythm(intervalsS), Pauses(intervalsS))
            .Section("Bouts")
            .Table(
                ["Bout", "First lick (s)", "Last lick (s)", "Duration (s)", "Licks", "Mean contact (ms)"],
                bouts.Select((bout, index) => new Cell[]
                {
                    index + 1, Cell.Number(bout.StartS, "0.000"), Cell.Number(bout.EndS, "0.000"), Cell.Number(bout.DurationS, "0.000"), bout.Licks,
                    Cell.Number(bout.MeanContactS * 1000, "0.0"),
                }));
    }

    private static Plot Timeline(double[] onsets, IReadOnlyList<LickBout> bouts) =>
        new Plot("Cumulative licks", "Time (s)", "Licks") { Width = Plot.Full }
        .Shade(bouts.Select(bout => (bout.StartS, bout.EndS)), "bouts", Ink.Sky, opacity: 0.3)
        .Line(onsets.SelectMany(onset => new[] { onset, onset }), onsets.SelectMany((_, count) => new double[] { count, count + 1 }), ink: Ink.Black);

    private static Plot Rhythm(double[] intervalsS)
    {
        const double BinMs = 5, LongestMs = 400;
        var counts = intervalsS.Where(interval => interval * 1000 < LongestMs)
            .CountBy(interval => Math.Floor(Math.Round(interval * 1000, 6) / BinMs)).ToList();
        return new Plot("Licking rhythm", "Interval between licks (ms)", "Count")
        {
            XRange = (0, LongestMs),
            Caption = "Rats and mice lick every 100 to 170 ms. A peak near 0 suggests a bouncing contact.",
        }.Bars(counts.Select(bin => (bin.Key + 0.5) * BinMs), counts.Select(bin => (double)bin.Value), 0.9 * BinMs, ink: Ink.Blue);
    }

    private static Plot Pauses(double[] intervalsS)
    {
        double[] sorted = [.. intervalsS.Where(interval => interval > 0).Order()];
        return new Plot("Pauses", "Interval between licks (s)", "Intervals this long or longer")
        {
            LogX = true,
            LogY = true,
            Caption = "Where the curve is flat, the choice of the longest gap matters little.",
        }.Line(sorted, sorted.Select((_, rank) => (double)(sorted.Length - rank)), ink: Ink.Blue);
    }
}
