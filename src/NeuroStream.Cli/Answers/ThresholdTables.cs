using NeuroStream.Analysis;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The CSV files of <c>threshold</c>.</summary>
internal static class ThresholdTables
{
    private const string ThresholdsFile = "thresholds.csv";
    private const string LevelsFile = "levels.csv";
    private const string AveragesFile = "averages.csv";
    private const string AudiogramsFile = "audiograms.csv";
    private const string RepetitionsFile = "repetitions.csv";
    private const string UnitThresholdsFile = "unit_thresholds.csv";
    private const string UnitLevelsFile = "unit_levels.csv";

    /// <summary>All that a run may write.</summary>
    public static string[] Names { get; } =
        [ThresholdsFile, LevelsFile, AveragesFile, AudiogramsFile, RepetitionsFile, UnitThresholdsFile, UnitLevelsFile];

    public static void Write(OutputFolder folder, ThresholdFindings findings)
    {
        Array.ForEach(Names, folder.Retire);
        WriteAudiograms(folder, findings);
        WriteRepetitions(folder, findings);
        WriteUnits(folder, findings.Units);
        string unit = findings.Settings.Measure == ResponseMeasure.Evoked ? "uv" : "hz";
        using var thresholds = CsvOutput.Create(folder[ThresholdsFile]);
        using var levels = CsvOutput.Create(folder[LevelsFile]);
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
            WriteAverages(folder[AveragesFile], findings);
        }
    }

    /// <summary>A row for each ear and a column for each frequency. Where there is no number, the cell says on which side it lies.</summary>
    private static void WriteAudiograms(OutputFolder folder, ThresholdFindings findings)
    {
        double?[] frequenciesHz = [.. findings.Conditions.Select(found => found.Condition.FrequencyHz).Distinct().Order()];
        if (!findings.IsFolder && frequenciesHz.Length < 2)
        {
            return;
        }

        using var table = CsvOutput.Create(folder[AudiogramsFile]);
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
        if (findings.Conditions.All(found => found.Result.ByRepetitions.Count == 0))
        {
            return;
        }

        using var table = CsvOutput.Create(folder[RepetitionsFile]);
        table.Row("masker", "frequency_hz", "repetitions", "parts", "found", "threshold_db", "knee_db", "two_sigma_db", "file");
        foreach (var (found, point) in findings.Conditions.SelectMany(found => found.Result.ByRepetitions, ValueTuple.Create))
        {
            table.Text(found.Condition.Masker).Number(found.Condition.FrequencyHz).Integer(point.Repetitions).Integer(point.Parts).Integer(point.Found)
                .Number(point.ThresholdDb, "F2").Number(point.KneeDb, "F2").Number(point.TwoSigmaDb, "F2").Text(found.File).EndRow();
        }
    }

    private static void WriteUnits(OutputFolder folder, IReadOnlyList<UnitThresholds> units)
    {
        if (units.Count == 0)
        {
            return;
        }

        using var thresholds = CsvOutput.Create(folder[UnitThresholdsFile]);
        using var levels = CsvOutput.Create(folder[UnitLevelsFile]);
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
