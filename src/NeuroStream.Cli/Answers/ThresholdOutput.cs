using NeuroStream.Analysis;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Thresholds as text, JSON and tables.</summary>
internal static class ThresholdOutput
{
    public static IEnumerable<string> Lines(ThresholdFindings findings)
    {
        foreach (var (condition, result) in findings.Conditions)
        {
            yield return condition.Name.Length > 0 ? $"{condition.Name}: {result.Summary}" : result.Summary;
        }

        if (findings.Conditions is [{ Result: { Outcome: ThresholdOutcome.Found } only }])
        {
            yield return $"logistic fit, for comparison: 5 % criterion {ThresholdPage.Db(only.FivePercentDb)}, "
                + $"2-sigma criterion {ThresholdPage.Db(only.TwoSigmaDb)}";
        }

        yield return findings.Method;
    }

    /// <summary>A single condition's result is repeated at the top level; with several, those keys are null.</summary>
    public static object Summary(ThresholdFindings findings)
    {
        var only = findings.Conditions is [var condition] ? condition.Result : null;
        return new
        {
            Threshold = only?.ThresholdDb,
            CiLow = only?.CiLowDb,
            CiHigh = only?.CiHighDb,
            only?.Outcome,
            Summary = only?.Summary ?? $"{findings.Conditions.Count} conditions, each with its own result",
            findings.Settings.Measure,
            findings.Settings.Confidence,
            findings.Settings.Subsamples,
            BandHz = findings.Filter?.BandHz is var (low, high) ? new[] { low, high } : null,
            WindowMs = findings.WindowMs is var (from, to) ? new[] { from, to } : null,
            Notes = findings.AllNotes,
            Conditions = findings.Conditions.Select(Summary),
        };
    }

    public static void Save(OutputFolder folder, ThresholdFindings findings)
    {
        ThresholdPage.Of(findings).Save(folder["report.html"]);
        folder.Retire("averages.csv");
        string unit = findings.Settings.Measure == ResponseMeasure.Evoked ? "uv" : "hz";
        using var thresholds = CsvOutput.Create(folder["thresholds.csv"]);
        using var levels = CsvOutput.Create(folder["levels.csv"]);
        thresholds.Row(
            "masker", "frequency_hz", "outcome", "threshold_db", "ci_low_db", "ci_high_db", "five_percent_db", "two_sigma_db", $"noise_{unit}", "summary");
        levels.Row("masker", "frequency_hz", "level_db", "trials", $"response_{unit}", $"standard_error_{unit}", $"fitted_{unit}");
        foreach (var (condition, result) in findings.Conditions)
        {
            thresholds.Text(condition.Masker).Number(condition.FrequencyHz).Text(result.Outcome.Label());
            Array.ForEach(
                [result.ThresholdDb, result.CiLowDb, result.CiHighDb, result.FivePercentDb, result.TwoSigmaDb], db => thresholds.Number(db, "F2"));
            thresholds.Number(result.Noise, "G6").Text(result.Summary).EndRow();
            foreach (var level in result.Levels)
            {
                levels.Text(condition.Masker).Number(condition.FrequencyHz).Number(level.LevelDb).Integer(level.Trials)
                    .Number(level.Response, "G6").Number(level.StandardError, "G6").Number(result.Expected(level.LevelDb), "G6").EndRow();
            }
        }

        if (findings.Settings.Measure == ResponseMeasure.Evoked)
        {
            WriteAverages(folder["averages.csv"], findings);
        }
    }

    private static object Summary(ConditionThreshold found) => new
    {
        found.Condition.Masker,
        found.Condition.FrequencyHz,
        Threshold = found.Result.ThresholdDb,
        CiLow = found.Result.CiLowDb,
        CiHigh = found.Result.CiHighDb,
        found.Result.Outcome,
        found.Result.Summary,
        found.Result.FivePercentDb,
        found.Result.TwoSigmaDb,
        found.Result.Noise,
        found.Result.Fit?.SlopePerDb,
        found.Result.Fit?.Plateau,
        found.Result.SilentTrials,
        Levels = found.Result.Levels.Select(level => new { level.LevelDb, level.Trials, level.Response, level.StandardError }),
    };

    private static void WriteAverages(string path, ThresholdFindings findings)
    {
        using var averages = CsvOutput.Create(path);
        averages.Row("masker", "frequency_hz", "level_db", findings.Filter is null ? "sample" : "time_ms", "average_uv");
        foreach (var (condition, level) in findings.Conditions.SelectMany(found => found.Result.Levels, (found, level) => (found.Condition, level)))
        {
            foreach (var (time, value) in findings.Times(level).Zip(level.Average))
            {
                averages.Text(condition.Masker).Number(condition.FrequencyHz).Number(level.LevelDb).Number(time, "0.####").Number(value, "G6").EndRow();
            }
        }
    }
}
