using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>The report of <c>threshold</c>.</summary>
internal static class ThresholdPage
{
    public static ReportPage Of(ThresholdFindings findings)
    {
        int found = findings.Conditions.Count(condition => condition.Result.Outcome == ThresholdOutcome.Found);
        string headline = findings.Conditions is [var only]
            ? Sentence(only.Result.Summary)
            : $"Thresholds found in {found} of {findings.Conditions.Count} conditions";
        var page = new ReportPage("Sensory threshold", $"{Path.GetFileName(Path.TrimEndingDirectorySeparator(findings.Source))} · {findings.Method}")
            .Banner(found == findings.Conditions.Count ? Tone.Pass : Tone.Warn, headline, findings.AllNotes);
        if (findings.Conditions.Count > 1)
        {
            AddOverview(page, findings);
        }

        foreach (var condition in findings.Conditions)
        {
            AddCondition(page, findings, condition);
        }

        UnitThresholdSection.Add(page, findings.Units);
        page.Section("Method");
        if (findings.Conditions.Any(condition => condition.Result.Method == ThresholdMethod.Waveform))
        {
            page.Text("The waveform is followed down from the loudest level. Each average is matched with those above it, allowing for a later "
                + "response, and the threshold is where a straight rise through the lowest matches emerges from the noise. The interval "
                + "reaches down to where that rise may start.");
        }

        return page
            .Text("The knee is the lower corner of a hard sigmoid, fitted by least squares at its global minimum with the noise held fixed "
                + "(Schilling et al.). Unlike the 2-sigma criterion, it does not fall as trials are added.")
            .Text($"Its interval comes from {findings.Settings.Subsamples} fits that each leave out a sixth of the trials, scaled up to "
                + "the spread of repeated experiments. It covers the noise in the recording, and not a response that grows in another shape.");
    }

    public static string Db(double? db) => db is null ? "not within the levels tried" : $"{db:F1} dB";

    private static string Sentence(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    private static void AddOverview(ReportPage page, ThresholdFindings findings)
    {
        bool isAudiogram = findings.Conditions.Select(found => found.Condition.FrequencyHz).Where(hz => hz > 0).Distinct().Count() > 1;
        page.Section(isAudiogram ? "Audiogram" : "Conditions");
        if (isAudiogram)
        {
            page.Figures(Audiogram(findings));
        }

        page.Table(
            ["Condition", "Result", "Knee (dB)", "5 % criterion (dB)", "2-sigma criterion (dB)", "Trials"],
            findings.Conditions.Select(found => new Cell[]
            {
                found.Name,
                found.Result.Outcome == ThresholdOutcome.Found ? found.Result.Summary : new Cell(found.Result.Summary, Tone.Warn),
                Cell.Number(found.Result.KneeDb, "0.0"),
                Cell.Number(found.Result.FivePercentDb, "0.0"),
                Cell.Number(found.Result.TwoSigmaDb, "0.0"),
                found.Result.Levels.Sum(level => level.Trials),
            }));
    }

    private static Plot Audiogram(ThresholdFindings findings)
    {
        static bool IsTone(ConditionThreshold found) => found.Condition.FrequencyHz > 0 && found.Result.Levels.Count >= ThresholdSearch.LeastLevels;
        var tones = findings.Conditions.Where(found => found.Condition.FrequencyHz > 0).ToArray();
        double[] kilohertz = [.. tones.Select(found => found.Condition.FrequencyHz!.Value / 1000).Distinct().Order()];
        var plot = new Plot("Threshold by frequency", "Frequency (kHz)", "Threshold (dB)")
        {
            Width = Plot.Full,
            LogX = true,
            XRange = (kilohertz[0] / 1.3, kilohertz[^1] * 1.5),
            YRange = (tones.Min(found => found.Result.Levels[0].LevelDb) - 5, tones.Max(found => found.Result.Levels[^1].LevelDb) + 10),
            XTicks = [.. kilohertz.Select(value => (value, $"{value:0.###}"))],
            Caption = $"Bars are {100 * findings.Settings.Confidence:0.#} % intervals. "
                + "A frequency without a threshold is marked at the edge of the levels tried.",
        };
        foreach (var (index, ear) in findings.Audiograms().Where(ear => ear.Conditions.Any(IsTone)).Index())
        {
            var masker = ear.Conditions.Where(IsTone).ToArray();
            double[] x = [.. masker.Select(found => found.Condition.FrequencyHz!.Value / 1000)];
            double[] Y(Func<ThresholdResult, double?> value) => [.. masker.Select(found => value(found.Result) ?? double.NaN)];
            plot.Line(x, Y(result => result.ThresholdDb), ear.Name.Length > 0 ? ear.Name : null, Ink.Series(index))
                .ErrorBars(x, Y(result => result.CiLowDb), Y(result => result.CiHighDb), Ink.Series(index))
                .Points(x, Y(result => result.ThresholdDb), ink: Ink.Series(index));
            foreach (var (at, result) in x.Zip(masker, (at, found) => (at, found.Result)).Where(pair => pair.Result.Outcome != ThresholdOutcome.Found))
            {
                var (db, words) = result.Outcome == ThresholdOutcome.BelowLevels ? (result.Levels[0].LevelDb, "  lower")
                    : (result.Levels[^1].LevelDb, result.Outcome == ThresholdOutcome.NoResponse ? "  no response" : "  no finding");
                plot.Points([at], [db], ink: Ink.Grey).Label(at, db, words, Ink.Grey);
            }
        }

        return plot;
    }

    private static void AddCondition(ReportPage page, ThresholdFindings findings, ConditionThreshold found)
    {
        var result = found.Result;
        bool isEvoked = result.Measure == ResponseMeasure.Evoked;
        string unit = isEvoked ? "µV" : "Hz";
        page.Section(found.Name.Length > 0 ? found.Name : "Fit");
        if (result.Outcome == ThresholdOutcome.Found)
        {
            page.Facts(
                ("Threshold", Db(result.ThresholdDb)),
                ($"{100 * findings.Settings.Confidence:0.#} % interval",
                    result.CiLowDb is null ? Numbers.Missing : $"{result.CiLowDb:F1} to {result.CiHighDb:F1} dB"),
                ("Knee", result.KneeDb is null ? Numbers.Missing : Db(result.KneeDb)),
                ("Logistic, 5 %", result.FivePercentDb is null ? Numbers.Missing : Db(result.FivePercentDb)),
                ("Logistic, 2 sigma", result.TwoSigmaDb is null ? Numbers.Missing : Db(result.TwoSigmaDb)),
                (isEvoked ? "Noise" : "Spontaneous rate", $"{Numbers.Short(result.Noise)} {unit}"));
        }
        else
        {
            page.Text($"{Sentence(result.Summary)}.");
        }

        if (findings.Conditions.Count > 1 && result.Notes.Count > 0)
        {
            page.Note(string.Join(' ', result.Notes));
        }

        Plot?[] plots =
        [
            isEvoked ? Averages(findings, found) : null,
            result.Evidence.Count > 0 ? Evidence(result) : null,
            Growth(result.Knee ?? result, unit, isTall: isEvoked && result.Evidence.Count == 0),
            result.ByRepetitions.Count > 0 ? Repetitions(result) : null,
        ];
        page.Figures(plots.OfType<Plot>())
            .Folded("Levels", folded => folded.Table(
                ["Level (dB)", "Trials", $"Response ({unit})", $"Standard error ({unit})", $"Fitted ({unit})", "Evidence (z)"],
                result.Levels.Select((level, index) => new Cell[]
                {
                    Cell.Number(level.LevelDb, "0.##"), level.Trials, level.Response, level.StandardError, result.Expected(level.LevelDb),
                    Cell.Number(result.EvidenceAt(index), "0.0"),
                })));
    }

    /// <summary>The axis ends where the evidence is beyond doubt, so that the levels near the threshold can be read.</summary>
    private static Plot Evidence(ThresholdResult result)
    {
        const double Top = 15;
        double[] levels = [.. result.Levels.Select(level => level.LevelDb)];
        var plot = new Plot("Evidence by level", "Level (dB)", "Match with the levels above (z)")
        {
            Height = 460,
            YRange = (Math.Min(-3, result.Evidence.Min() - 0.5), Top + 1),
            Caption = $"Noise alone gives about -2 to 2. Matches above {Top} are drawn at {Top}.",
        };
        if (result is { CiLowDb: { } low, CiHighDb: { } high })
        {
            plot.Shade([(Math.Max(low, levels[0]), Math.Min(high, levels[^1]))], "interval", Ink.Red);
        }

        if (result.ThresholdDb is { } db)
        {
            plot.VerticalLine(db, "threshold", Ink.Red, dashed: false);
        }

        double[] Shown(bool responds) => [.. result.Evidence.Select((z, level) => result.Responds(level) == responds ? Math.Min(Top, z) : double.NaN)];
        return plot.HorizontalLine(0, ink: Ink.LightGrey, dashed: false).HorizontalLine(result.CriterionZ, "criterion", Ink.Grey)
            .Points(levels, Shown(true), ink: Ink.Blue).Points(levels, Shown(false), ink: Ink.Grey);
    }

    private static Plot Repetitions(ThresholdResult result)
    {
        double[] x = [.. result.ByRepetitions.Select(point => (double)point.Repetitions)];
        var plot = new Plot("Threshold by number of repetitions", "Repetitions at a level", "Threshold (dB)")
        {
            Height = 340,
            XRange = (0, 1.05 * x[^1]),
            Caption = "Medians over separate parts of these trials. A curve that has levelled off needs no more repetitions.",
        };
        void Add(Func<RepetitionPoint, double?> value, string name, Ink ink)
        {
            double[] y = [.. result.ByRepetitions.Select(point => value(point) ?? double.NaN)];
            plot.Curve(x, y, name, ink);
        }

        if (result.Method == ThresholdMethod.Waveform)
        {
            Add(point => point.ThresholdDb, "waveform", Ink.Red);
        }

        Add(point => point.KneeDb, "knee", Ink.Blue);
        Add(point => point.TwoSigmaDb, "2 sigma", Ink.Orange);
        return plot;
    }

    private static Plot Growth(ThresholdResult result, string unit, bool isTall)
    {
        bool isEvoked = result.Measure == ResponseMeasure.Evoked;
        double[] levels = [.. result.Levels.Select(level => level.LevelDb)], fine = Plot.Steps(levels[0], (levels[^1] - levels[0]) / 300, 301);
        var plot = new Plot("Response by level", "Level (dB)", isEvoked ? $"RMS of the average ({unit})" : $"Spike rate ({unit})")
        {
            Height = isTall ? 460 : 340,
        };
        if (result is { CiLowDb: { } low, CiHighDb: { } high })
        {
            plot.Shade([(Math.Max(low, levels[0]), Math.Min(high, levels[^1]))], "knee's interval", Ink.Red);
        }

        if (result.Logistic is { } logistic)
        {
            plot.Line(fine, fine.Select(db => ResponseCurve.Combine(result.Measure, logistic.At(db), result.Noise)), "logistic", Ink.Orange, width: 1.2)
                .Line(fine, fine.Select(result.Expected), "hard sigmoid", Ink.Blue, width: 2);
        }

        if (result.ThresholdDb is { } knee)
        {
            plot.VerticalLine(knee, ink: Ink.Red, dashed: false);
        }

        if (!isEvoked)
        {
            plot.ErrorBars(
                levels,
                result.Levels.Select(level => level.Response - level.StandardError),
                result.Levels.Select(level => level.Response + level.StandardError),
                Ink.Black);
        }

        return plot.HorizontalLine(result.Noise, isEvoked ? "noise" : "spontaneous", Ink.Grey)
            .Points(levels, result.Levels.Select(level => level.Response), ink: Ink.Black);
    }

    /// <summary>Each average is drawn at the height of its level, so that the threshold can be seen against them.</summary>
    private static Plot Averages(ThresholdFindings findings, ConditionThreshold found)
    {
        var result = found.Result;
        double stepDb = result.Levels.Count < 2 ? 1 : (result.Levels[^1].LevelDb - result.Levels[0].LevelDb) / (result.Levels.Count - 1);
        double peakUv = result.Levels.Max(level => level.Average.Max(Math.Abs));
        double dbPerUv = peakUv > 0 ? stepDb * Math.Max(0.9, result.Levels.Count / 10.0) / peakUv : 1;
        var plot = new Plot("Averages", findings.FilterOf(found) is null ? "Sample" : "Time (ms)", "Level (dB)")
        {
            Height = 460,
            Caption = $"{Numbers.Short(stepDb)} dB of height is {Numbers.Short(stepDb / dbPerUv)} µV. "
                + "Blue averages are above the threshold, or hold a plain response.",
        };
        foreach (var (index, level) in result.Levels.Index())
        {
            var ink = result.Responds(index) ? Ink.Blue : Ink.Grey;
            plot.Line(findings.Times(found), level.Average.Select(uv => level.LevelDb + (uv * dbPerUv)), ink: ink, width: 1.1);
        }

        return plot;
    }
}
