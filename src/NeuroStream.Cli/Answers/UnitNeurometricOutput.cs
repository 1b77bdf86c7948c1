using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Each unit's neurometrics as text, JSON and tables. There are none of them unless spikes were sorted.</summary>
internal static class UnitNeurometricOutput
{
    private const string Thresholds = "unit_thresholds.csv", Levels = "unit_levels.csv", Trials = "unit_trial_rates.csv";

    public static IEnumerable<string> Lines(NeurometricResult result, NeurometricSettings settings)
    {
        foreach (var unit in result.Units)
        {
            string session = result.Sessions.Count > 1 ? $"{unit.Session}, " : "";
            string baseline = unit.Baseline == settings.Baseline ? "" : ", scored against all its trials";
            yield return $"{session}{UnitWording.Name(unit.Unit.Number, unit.Unit.IsSingle)}{baseline}{(unit.Maskers.Count == 0 ? ": no spikes" : "")}";
            foreach (var masker in unit.Maskers)
            {
                yield return $"  {NeurometricsPage.Name(masker.Masker)}: neural threshold (z = {settings.ZCriterion}) {masker.Threshold.Summary}";
            }

            foreach (var release in unit.Releases)
            {
                yield return $"  {NeurometricsPage.Words(release)}";
            }
        }
    }

    public static object AddTo(object summary, IReadOnlyList<UnitNeurometrics> units) => JsonOutput.WithList(summary, "units", [.. units.Select(unit => new
    {
        unit.Session,
        Unit = unit.Unit.Number,
        Channel = unit.Unit.MainChannel,
        unit.Unit.IsSingle,
        unit.Baseline,
        Maskers = unit.Maskers.Select(masker => new
        {
            masker.Masker,
            Levels = masker.Levels.Select(level => new { level.LevelDb, level.Trials, level.RateHz, level.Z }),
            masker.Threshold,
        }),
        Releases = unit.Releases.Select(release => new { release.Masker, release.Reference, release.NeuralDb }),
    })]);

    public static void WriteTables(OutputFolder folder, IReadOnlyList<UnitNeurometrics> units, IEnumerable<RatedSession> sessions)
    {
        Array.ForEach([Thresholds, Levels, Trials], folder.Retire);
        if (units.Count == 0)
        {
            return;
        }

        WriteTrialRates(folder[Trials], sessions);
        using var thresholds = CsvOutput.Create(folder[Thresholds]);
        using var levels = CsvOutput.Create(folder[Levels]);
        thresholds.Row(
            "session", "unit", "kind", "channel", "baseline", "masker", "neural_outcome", "neural_threshold_db", "neural_release_db",
            "neural_ci_low_db", "neural_ci_high_db", "neural_p");
        levels.Row("session", "unit", "masker", "level_db", "trials", "rate_hz", "z");
        foreach (var (unit, masker) in units.SelectMany(unit => unit.Maskers, ValueTuple.Create))
        {
            var threshold = masker.Threshold;
            thresholds.Text(unit.Session).Integer(unit.Unit.Number).Text(UnitWording.Kind(unit.Unit.IsSingle)).Integer(unit.Unit.MainChannel)
                .Texts(unit.Baseline.Label(), masker.Masker, threshold.Outcome.Label())
                .Number(threshold.Db, "F2").Number(unit.ReleaseDb(masker.Masker), "F2")
                .Number(threshold.CiLowDb, "F2").Number(threshold.CiHighDb, "F2").Number(threshold.ResponseP, "G3").EndRow();
            foreach (var level in masker.Levels)
            {
                levels.Text(unit.Session).Integer(unit.Unit.Number).Text(masker.Masker).Number(level.LevelDb).Integer(level.Trials)
                    .Number(level.RateHz, "G6").Number(level.Z, "G6").EndRow();
            }
        }
    }

    private static void WriteTrialRates(string path, IEnumerable<RatedSession> sessions)
    {
        using var rates = CsvOutput.Create(path);
        rates.Row("session", "trial", "start_sample", "masker", "level_db", "artifact_score", "unit", "rate_hz");
        foreach (var (name, (unit, trials)) in sessions.SelectMany(session => session.ByUnit(), (session, unit) => (session.Session.Name, unit)))
        {
            foreach (var (result, trial) in trials)
            {
                rates.Text(name).Integer(result.Index).Integer(result.Trial.Sample).Text(trial.Masker).Number(trial.LevelDb)
                    .Number(result.ArtifactScore, "G4").Integer(unit.Number).Number(trial.RatesHz[0], "G6").EndRow();
            }
        }
    }
}
