using NeuroStream.Analysis;
using NeuroStream.Reports;

namespace NeuroStream.Cli;

/// <summary>Thresholds as text and JSON.</summary>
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
}
