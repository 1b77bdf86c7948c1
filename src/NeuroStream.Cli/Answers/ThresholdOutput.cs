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
        foreach (var found in findings.Conditions)
        {
            string knee = found.Result.Knee?.ThresholdDb is { } db && findings.Conditions.Count > 1 ? $"; knee {db:F1} dB" : "";
            yield return (found.Name.Length > 0 ? $"{found.Name}: " : "") + found.Result.Summary + knee;
            foreach (var point in found.Result.ByRepetitions)
            {
                string threshold = point.ThresholdDb is null ? "no threshold" : ThresholdPage.Db(point.ThresholdDb);
                yield return $"  with {point.Repetitions} repetitions: {threshold}";
            }
        }

        if (findings.Conditions is [{ Result.Knee: { } beside }])
        {
            yield return $"knee of the hard sigmoid, for comparison: {beside.Summary}";
        }

        if (findings.Conditions is [{ Result: { Outcome: ThresholdOutcome.Found } only }])
        {
            yield return $"logistic fit, for comparison: 5 % criterion {ThresholdPage.Db(only.FivePercentDb)}, "
                + $"2-sigma criterion {ThresholdPage.Db(only.TwoSigmaDb)}";
        }

        foreach (var (unit, found) in findings.Units.SelectMany(unit => unit.Conditions, (unit, found) => (unit.Unit, found)))
        {
            yield return $"{UnitWording.Name(unit.Number, unit.IsSingle)}{(found.Name.Length > 0 ? $", {found.Name}" : "")}: {found.Result.Summary}";
        }

        yield return findings.Method;
    }

    /// <summary>A single condition's result is repeated at the top level; with several, those keys are null.</summary>
    public static object Summary(ThresholdFindings findings)
    {
        var only = findings.Conditions is [var condition] ? condition.Result : null;
        var summary = new
        {
            Threshold = only?.ThresholdDb,
            CiLow = only?.CiLowDb,
            CiHigh = only?.CiHighDb,
            only?.Outcome,
            only?.Method,
            only?.KneeDb,
            Summary = only?.Summary ?? $"{findings.Conditions.Count} conditions, each with its own result",
            findings.Settings.Measure,
            findings.Settings.Confidence,
            findings.Settings.Subsamples,
            BandHz = findings.Filter?.BandHz is var (low, high) ? new[] { low, high } : null,
            WindowMs = findings.WindowMs is var (from, to) ? new[] { from, to } : null,
            Notes = findings.AllNotes,
            Conditions = findings.Conditions.Select(Summary),
        };
        var units = findings.Units.Select(unit => new
        {
            Unit = unit.Unit.Number,
            Channel = unit.Unit.MainChannel,
            unit.Unit.IsSingle,
            Conditions = unit.Conditions.Select(Summary),
        });
        return JsonOutput.WithList(summary, "units", units.ToList());
    }

    public static void Save(OutputFolder folder, ThresholdFindings findings)
    {
        ThresholdPage.Of(findings).Save(folder["report.html"]);
        folder.Retire("averages.csv");
        WriteAudiograms(folder, findings);
        WriteRepetitions(folder, findings);
        WriteUnits(folder, findings.Units);
        string unit = findings.Settings.Measure == ResponseMeasure.Evoked ? "uv" : "hz";
        using var thresholds = CsvOutput.Create(folder["thresholds.csv"]);
        using var levels = CsvOutput.Create(folder["levels.csv"]);
        thresholds.Row(
            "masker", "frequency_hz", "outcome", "threshold_db", "ci_low_db", "ci_high_db", "five_percent_db", "two_sigma_db",
            $"noise_{unit}", "summary", "method", "knee_db", "knee_ci_low_db", "knee_ci_high_db", "file");
        levels.Row(
            "masker", "frequency_hz", "level_db", "trials", $"response_{unit}", $"standard_error_{unit}", $"fitted_{unit}", "evidence_z", "file");
        foreach (var found in findings.Conditions)
        {
            var (condition, result) = found;
            var knee = result.Knee ?? result;
            thresholds.Text(condition.Masker).Number(condition.FrequencyHz).Text(result.Outcome.Label());
            Array.ForEach(
                [result.ThresholdDb, result.CiLowDb, result.CiHighDb, result.FivePercentDb, result.TwoSigmaDb], db => thresholds.Number(db, "F2"));
            thresholds.Number(result.Noise, "G6").Text(result.Summary).Text(result.Method.Label())
                .Number(knee.ThresholdDb, "F2").Number(knee.CiLowDb, "F2").Number(knee.CiHighDb, "F2").Text(found.File).EndRow();
            foreach (var (index, level) in result.Levels.Index())
            {
                levels.Text(condition.Masker).Number(condition.FrequencyHz).Number(level.LevelDb).Integer(level.Trials)
                    .Number(level.Response, "G6").Number(level.StandardError, "G6").Number(result.Expected(level.LevelDb), "G6")
                    .Number(result.EvidenceAt(index), "F2").Text(found.File).EndRow();
            }
        }

        if (findings.Settings.Measure == ResponseMeasure.Evoked)
        {
            WriteAverages(folder["averages.csv"], findings);
        }
    }

    private static object Summary(ConditionThreshold found) => new
    {
        found.File,
        found.Condition.Masker,
        found.Condition.FrequencyHz,
        Threshold = found.Result.ThresholdDb,
        CiLow = found.Result.CiLowDb,
        CiHigh = found.Result.CiHighDb,
        found.Result.Outcome,
        found.Result.Summary,
        found.Result.Method,
        found.Result.KneeDb,
        KneeCiLow = (found.Result.Knee ?? found.Result).CiLowDb,
        KneeCiHigh = (found.Result.Knee ?? found.Result).CiHighDb,
        KneeOutcome = (found.Result.Knee ?? found.Result).Outcome,
        found.Result.FivePercentDb,
        found.Result.TwoSigmaDb,
        found.Result.Noise,
        found.Result.Fit?.SlopePerDb,
        found.Result.Fit?.Plateau,
        found.Result.SilentTrials,
        Levels = found.Result.Levels.Select((level, index) =>
            new { level.LevelDb, level.Trials, level.Response, level.StandardError, EvidenceZ = found.Result.EvidenceAt(index) }),
        found.Result.ByRepetitions,
        found.Result.Notes,
    };

    /// <summary>A row for each ear and a column for each frequency. Where there is no number, the cell says on which side it lies.</summary>
    private static void WriteAudiograms(OutputFolder folder, ThresholdFindings findings)
    {
        folder.Retire("audiograms.csv");
        double?[] frequenciesHz = [.. findings.Conditions.Select(found => found.Condition.FrequencyHz).Distinct().Order()];
        if (!findings.IsFolder && frequenciesHz.Length < 2)
        {
            return;
        }

        using var table = CsvOutput.Create(folder["audiograms.csv"]);
        table.Row(["series", .. frequenciesHz.Select(hz => hz is null ? "no_frequency_db" : $"{hz}_hz_db")]);
        foreach (var (name, conditions) in findings.Audiograms())
        {
            table.Text(name);
            foreach (var result in frequenciesHz.Select(hz => conditions.FirstOrDefault(found => found.Condition.FrequencyHz == hz)?.Result))
            {
                _ = result?.Outcome switch
                {
                    ThresholdOutcome.NoResponse => table.Text($">{result.Levels[^1].LevelDb}"),
                    ThresholdOutcome.BelowLevels => table.Text($"<{result.Levels[0].LevelDb}"),
                    _ => table.Number(result?.ThresholdDb, "F1"),
                };
            }

            table.EndRow();
        }
    }

    private static void WriteRepetitions(OutputFolder folder, ThresholdFindings findings)
    {
        folder.Retire("repetitions.csv");
        if (findings.Conditions.All(found => found.Result.ByRepetitions.Count == 0))
        {
            return;
        }

        using var table = CsvOutput.Create(folder["repetitions.csv"]);
        table.Row("masker", "frequency_hz", "repetitions", "parts", "found", "threshold_db", "knee_db", "two_sigma_db", "file");
        foreach (var (found, point) in findings.Conditions.SelectMany(found => found.Result.ByRepetitions, ValueTuple.Create))
        {
            table.Text(found.Condition.Masker).Number(found.Condition.FrequencyHz).Integer(point.Repetitions).Integer(point.Parts).Integer(point.Found)
                .Number(point.ThresholdDb, "F2").Number(point.KneeDb, "F2").Number(point.TwoSigmaDb, "F2").Text(found.File).EndRow();
        }
    }

    private static void WriteUnits(OutputFolder folder, IReadOnlyList<UnitThresholds> units)
    {
        Array.ForEach(["unit_thresholds.csv", "unit_levels.csv"], folder.Retire);
        if (units.Count == 0)
        {
            return;
        }

        using var thresholds = CsvOutput.Create(folder["unit_thresholds.csv"]);
        using var levels = CsvOutput.Create(folder["unit_levels.csv"]);
        thresholds.Row("unit", "kind", "channel", "masker", "frequency_hz", "outcome", "threshold_db", "ci_low_db", "ci_high_db", "noise_hz", "summary");
        levels.Row("unit", "masker", "frequency_hz", "level_db", "trials", "response_hz", "standard_error_hz", "fitted_hz");
        foreach (var (unit, (condition, result)) in units.SelectMany(unit => unit.Conditions, (unit, found) => (unit.Unit, found)))
        {
            thresholds.Integer(unit.Number).Text(UnitWording.Kind(unit.IsSingle)).Integer(unit.MainChannel)
                .Text(condition.Masker).Number(condition.FrequencyHz).Text(result.Outcome.Label())
                .Number(result.ThresholdDb, "F2").Number(result.CiLowDb, "F2").Number(result.CiHighDb, "F2")
                .Number(result.Noise, "G6").Text(result.Summary).EndRow();
            foreach (var level in result.Levels)
            {
                levels.Integer(unit.Number).Text(condition.Masker).Number(condition.FrequencyHz).Number(level.LevelDb).Integer(level.Trials)
                    .Number(level.Response, "G6").Number(level.StandardError, "G6").Number(result.Expected(level.LevelDb), "G6").EndRow();
            }
        }
    }

    private static void WriteAverages(string path, ThresholdFindings findings)
    {
        using var averages = CsvOutput.Create(path);
        bool areTimed = findings.Conditions.All(found => findings.FilterOf(found) is not null);
        averages.Row("masker", "frequency_hz", "level_db", areTimed ? "time_ms" : "sample", "average_uv", "file");
        foreach (var (found, level) in findings.Conditions.SelectMany(found => found.Result.Levels, ValueTuple.Create))
        {
            foreach (var (time, value) in (areTimed ? findings.Times(found) : Plot.Steps(0, 1, level.Average.Count)).Zip(level.Average))
            {
                averages.Text(found.Condition.Masker).Number(found.Condition.FrequencyHz).Number(level.LevelDb)
                    .Number(time, "0.####").Number(value, "G6").Text(found.File).EndRow();
            }
        }
    }
}
