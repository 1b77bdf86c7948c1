using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Reports.Quality;

internal static class TrialSection
{
    private const string TimeLabel = "Time from the trial's start (s)";

    public static void Add(ReportPage page, SessionSummary session, SessionPictures pictures)
    {
        var trials = session.Trials;
        page.Section("Trials");
        if (trials.Total == 0)
        {
            page.Text("There are no trials. To see responses by level, give a table with --trials or a digital line with --trial-ttl.");
            return;
        }

        if (pictures.Responses.Levels.Count > 0)
        {
            page.Note("These figures use the clean trials alone. The tinted stretch is the window in which spikes are counted and artifacts scored.")
                .Figures(Raster(session, pictures.Responses), Psth(session, pictures.Responses));
        }

        if (trials.ByLevel.Count(level => double.IsFinite(level.LevelDb + level.SpikeRateHz)) > 1)
        {
            page.Beside(RateByLevel(trials.ByLevel), beside => AddLevels(beside, trials.ByLevel));
        }
        else
        {
            AddLevels(page, trials.ByLevel);
        }

        AddContaminated(page, session, pictures.TrialScores);
    }

    private static void AddLevels(ReportPage page, IReadOnlyList<LevelSummary> levels) => page.Table(
        ["Level", "Trials", "Clean", "Rate (Hz)", "Standard error (Hz)"],
        levels.Select(level => new[]
        {
            level.Label,
            level.Trials,
            (Cell)level.Clean with { Tone = level.Clean == 0 ? Tone.Warn : Tone.Plain },
            Cell.Number(level.SpikeRateHz, "0.00"),
            Cell.Number(level.SpikeRateSemHz, "0.00"),
        }));

    private static void AddContaminated(ReportPage page, SessionSummary session, IReadOnlyList<TrialSummary> scores)
    {
        var trials = session.Trials;
        var plot = new Plot("Artifact score of each trial", "Trial", "Score") { Width = Plot.Full, Height = 230, RightMargin = Plot.ColourBarMargin };
        var scored = scores.Where(trial => trial.SignalQuality != SignalQuality.Outside);
        foreach (var kind in scored.GroupBy(trial => trial.SignalQuality).OrderBy(kind => kind.Key))
        {
            plot.Points(kind.Select(trial => (double)trial.Trial), kind.Select(trial => trial.ArtifactScore), kind.Key.Label(), Ink.Series((int)kind.Key),
                scores.Count > 500 ? 3 : 6);
        }

        page.Subsection("Contaminated trials").Figures(plot.HorizontalLine(session.Profile.Trials.MaxArtifactScore, "limit"));
        long spoilt = trials.Total - trials.Clean;
        if (spoilt == 0)
        {
            page.Text("Every trial is clean.");
            return;
        }

        page.Folded(
            spoilt > trials.Worst.Count
                ? $"The worst {trials.Worst.Count} of the {Numbers.Count(spoilt)} trials that are not clean"
                : $"The trials that are not clean: {spoilt}",
            folded => folded.Note("Trials are numbered by their row in trials.csv, from 1.").Table(
                ["Trial", "Start (s)", "Level", "Signal", "Artifact score"],
                trials.Worst.Select(trial => new[]
                {
                    trial.Trial, Cell.Number(trial.StartS, "0.000"), trial.Level, trial.SignalQuality.Label(), Cell.Number(trial.ArtifactScore, "0.00"),
                })));
    }

    private static Plot AroundTrials(string title, string yLabel, SessionSummary session, TrialPictures responses)
    {
        var window = session.Profile.Trials;
        return new Plot(title, TimeLabel, yLabel) { Height = 400, LegendRows = 1, XRange = (responses.TimesS[0], responses.TimesS[^1]) }
            .Shade([(window.OffsetS, window.OffsetS + window.WindowS)], opacity: 0.1);
    }

    private static Plot Raster(SessionSummary session, TrialPictures responses)
    {
        int most = responses.Levels.Max(level => level.Raster.Count);
        var channel = session.ByChannel[responses.RasterChannel];
        var plot = AroundTrials($"Raster of {channel.Name} (channel {channel.Channel})", "", session, responses);
        plot.Caption = $"The channel whose rate follows the trials most. A row is a trial, with up to {most} at a level.";
        var (ticks, row) = (new List<(double, string)>(), 0);
        foreach (var (index, level) in responses.Levels.Index())
        {
            plot.Raster(level.Raster, row, ink: InkOf(index, responses));
            ticks.Add((row + ((level.Raster.Count - 1) / 2.0), level.Label));
            row += level.Raster.Count + 1;
            if (index < responses.Levels.Count - 1)
            {
                plot.HorizontalLine(row - 1, ink: Ink.LightGrey, dashed: false);
            }
        }

        plot.YTicks = ticks;
        return plot;
    }

    private static Plot Psth(SessionSummary session, TrialPictures responses)
    {
        var plot = AroundTrials("PSTH, mean over the channels in use", "Spikes a second", session, responses).HorizontalLine(0, dashed: false);
        plot.Caption = $"Bins of {1000 * (responses.TimesS[1] - responses.TimesS[0]):0.#} ms.";
        foreach (var (index, level) in responses.Levels.Index())
        {
            plot.Line(responses.TimesS, level.SpikeRateHz, level.Label, InkOf(index, responses), 1.3);
        }

        return plot;
    }

    private static Plot RateByLevel(IReadOnlyList<LevelSummary> levels)
    {
        var measured = levels.Where(level => double.IsFinite(level.LevelDb + level.SpikeRateHz)).ToList();
        double[] decibels = [.. measured.Select(level => level.LevelDb)], rates = [.. measured.Select(level => level.SpikeRateHz)];
        var plot = new Plot("Rate in the window, with its standard error", "Level (dB)", "Spikes a second") { Height = 280 }
            .Line(decibels, rates, ink: Ink.Blue)
            .ErrorBars(decibels, measured.Select(level => level.SpikeRateHz - level.SpikeRateSemHz),
                measured.Select(level => level.SpikeRateHz + level.SpikeRateSemHz), Ink.Blue)
            .Points(decibels, rates, ink: Ink.Blue);
        return levels.FirstOrDefault(level => level is { Label: LevelGroups.NoGo, Clean: > 0 }) is { } noGo
            ? plot.HorizontalLine(noGo.SpikeRateHz, noGo.Label)
            : plot;
    }

    private static Ink InkOf(int index, TrialPictures responses) =>
        responses.Levels[index].Label == LevelGroups.NoGo ? Ink.Grey : Ink.Ordered(index, responses.Levels.Count);
}
