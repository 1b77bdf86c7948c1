using NeuroStream.Analysis.Quality;

namespace NeuroStream.Reports.Quality;

/// <summary>The <c>index.html</c> of an archive.</summary>
internal static class ArchiveReport
{
    private const int RowsListed = 5000;

    public static ReportPage Build(
        string archive, IReadOnlyList<ArchiveEntry> ranked, IReadOnlyList<string> otherFiles, BaselineOutcome? baseline)
    {
        var sessions = ranked.Select(entry => entry.Summary).OfType<SessionSummary>().ToList();
        int passed = Count("pass"), warned = Count("warn"), failed = Count("fail"), unread = Count("error"), missing = Count("missing");
        (Tone Tone, int Count, string Text)[] counts =
        [
            (Tone.Fail, missing, "not done yet"), (Tone.Fail, unread, "could not be replayed"), (Tone.Fail, failed, "should not be used"),
            (Tone.Warn, Count(ArchiveEntry.Unsupported), "in a format that is not read"),
            (Tone.Warn, Count(ArchiveEntry.Slow), "too slow for spikes"),
            (Tone.Warn, warned, "can be used with care"), (Tone.Pass, passed, "passed"),
        ];
        var reasons = counts.Where(count => count.Count > 0).Select(count => (count.Tone, Text: $"{Numbers.Count(count.Count)} {count.Text}.")).ToList();
        var page = new ReportPage("Quality of an archive", archive)
            .Banner(reasons[0].Tone, $"{Numbers.Count(passed + warned)} of {Numbers.Count(ranked.Count)} recordings can be used", reasons)
            .Facts(
                ("Recordings", Numbers.Count(ranked.Count)),
                ("Length", Numbers.Duration(sessions.Sum(session => session.DurationS))),
                ("Spikes", Numbers.Count(sessions.Sum(session => session.Spikes))),
                ("Trials", Numbers.Count(sessions.Sum(session => session.Trials.Total))),
                ("Clean trials", Numbers.Count(sessions.Sum(session => session.Trials.Clean))));
        if (baseline is not null)
        {
            AddChanges(page, ranked, baseline);
        }

        page.Section("Sessions, worst first").Note("A name leads to its report. index.csv has every row, with more columns.").Table(
            ["Recording", "Verdict", "Trouble", "Length", "Good channels", "Noise (µV)", "Clean trials", "Reasons"], ranked.Select(Row), RowsListed,
            scrolls: false);
        if (otherFiles.Count > 0)
        {
            AddOtherFiles(page, otherFiles);
        }

        return page;

        int Count(string verdict) => ranked.Count(entry => entry.Verdict == verdict);
    }

    private static void AddOtherFiles(ReportPage page, IReadOnlyList<string> files) => page.Section("Other files")
        .Note("These were not taken for recordings. index.json lists them all.")
        .Table(
            ["Ending", "Files", "First"],
            files.GroupBy(file => Path.GetExtension(file).ToLowerInvariant()).OrderByDescending(kind => kind.Count()).Select(kind => new Cell[]
            {
                kind.Key, kind.Count(), new(kind.First()) { IsProse = true },
            }),
            RowsListed);

    private static void AddChanges(ReportPage page, IReadOnlyList<ArchiveEntry> ranked, BaselineOutcome baseline)
    {
        Cell[][] rows =
        [
            .. ranked.Where(entry => entry.Changes.Count > 0).Select(entry => new[] { Name(entry), string.Join("; ", entry.Changes) }),
            .. baseline.Gone.Select(recording => new Cell[] { recording, "gone from the archive" }),
        ];
        page.Section("Changes from the baseline").Banner(
            rows.Length == 0 ? Tone.Pass : Tone.Fail,
            rows.Length == 0 ? "Nothing has changed beyond the tolerance" : $"{Numbers.Count(rows.Length)} changed beyond the tolerance",
            $"Compared with {baseline.Baseline}, allowing {100 * baseline.Tolerance:0.###} %."
                + (baseline.New.Count > 0 ? $" {baseline.New.Count} more are new." : ""));
        if (rows.Length > 0)
        {
            page.Table(["Recording", "Change"], rows, RowsListed);
        }
    }

    private static Cell Name(ArchiveEntry entry) =>
        new(entry.Recording) { Link = entry.Summary is null ? null : $"{entry.Folder}/{(entry.HasReport ? "report.html" : "summary.json")}", IsProse = true };

    private static Cell[] Row(ArchiveEntry entry)
    {
        var session = entry.Summary;
        var withoutResult = entry.PassedOver is null ? Tone.Fail : Tone.Warn;
        return
        [
            Name(entry),
            new(entry.Verdict, session is null ? withoutResult : SessionReport.ToneOf(session.Verdict)),
            Cell.Number(session?.Trouble, "0.0"),
            Figure(session is null ? null : Numbers.Duration(session.DurationS)),
            Figure(session is null ? null : $"{session.GoodChannels} of {session.Channels}"),
            session?.MedianNoiseUv,
            Figure(session is { Trials: { Total: > 0 } trials } ? $"{trials.Clean} of {trials.Total}" : null),
            new(string.Join(' ', entry.Reasons)) { IsProse = true },
        ];

        static Cell Figure(string? text) => new(text ?? Numbers.Missing) { IsNumber = true };
    }
}
