using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Neurometrics as text and tables.</summary>
internal static class NeurometricOutput
{
    public static IEnumerable<string> Lines(NeurometricResult result, NeurometricSettings settings)
    {
        foreach (var session in result.Sessions)
        {
            yield return session.Name + (session.LeftOutChannels.Count > 0 ? $" (without {NeurometricsPage.LeftOut(session)})" : "");
            foreach (var masker in session.Maskers)
            {
                string?[] parts =
                [
                    result.IsBehaviourOnly ? null : $"neural threshold (z = {settings.ZCriterion}) {masker.Threshold.Summary}",
                    masker.Behaviour is null ? null : $"behavioural (d' = {settings.DPrimeCriterion}) {masker.Behaviour.Threshold.Summary}",
                ];
                yield return $"  {NeurometricsPage.Name(masker.Masker)}: {string.Join("; ", parts.OfType<string>())}";
                foreach (var level in result.IsBehaviourOnly ? masker.Behaviour?.Levels ?? [] : [])
                {
                    yield return $"    {level.LevelDb} dB: {level.Hits} hits in {level.Trials} trials, d' {level.DPrime:F2}";
                }
            }

            foreach (var release in session.Releases)
            {
                yield return $"  {NeurometricsPage.Words(release)}";
            }
        }

        foreach (var group in result.Sessions.Count > 1 ? result.Groups : [])
        {
            foreach (var release in group.Releases)
            {
                yield return $"{NeurometricsPage.Name(group)}: {NeurometricsPage.Words(release)}";
            }
        }

        foreach (var effect in result.Anova.Concat(result.SimpleEffects))
        {
            yield return $"ANOVA, {NeurometricsPage.Words(effect)}";
        }
    }

    public static void WriteTables(OutputFolder folder, NeurometricResult result, IEnumerable<RatedSession> sessions)
    {
        WriteTrialRates(folder["trial_rates.csv"], sessions);
        WriteLevels(folder, result);
        using var thresholds = CsvOutput.Create(folder["thresholds.csv"]);
        thresholds.Row(
            "session", "group", "masker", "neural_outcome", "neural_threshold_db", "neural_release_db",
            "behavioural_outcome", "behavioural_threshold_db", "behavioural_release_db", "midpoint_db", "width_db", "lapse_rate", "false_alarm_rate",
            "neural_ci_low_db", "neural_ci_high_db", "neural_p", "behavioural_p");
        foreach (var (session, masker) in result.Sessions.SelectMany(session => session.Maskers, ValueTuple.Create))
        {
            var (release, behaviour) = (session.Releases.FirstOrDefault(other => other.Masker == masker.Masker), masker.Behaviour);
            thresholds.Texts(session.Name, session.Group, masker.Masker, masker.Threshold.Outcome.Label())
                .Number(masker.Threshold.Db, "F2").Number(release?.NeuralDb, "F2")
                .Text(behaviour?.Threshold.Outcome.Label()).Number(behaviour?.Threshold.Db, "F2").Number(release?.BehaviouralDb, "F2")
                .Number(behaviour?.MidpointDb, "F2").Number(behaviour?.WidthDb, "F2").Number(behaviour?.LapseRate, "F3")
                .Number(behaviour?.FalseAlarmRate, "F3").Number(masker.Threshold.CiLowDb, "F2").Number(masker.Threshold.CiHighDb, "F2")
                .Number(masker.Threshold.ResponseP, "G3").Number(behaviour?.Threshold.ResponseP, "G3").EndRow();
        }

        folder.Retire("anova.csv");
        if (result.Anova.Count > 0)
        {
            using var anova = CsvOutput.Create(folder["anova.csv"]);
            anova.Row("effect", "df", "error_df", "f", "p");
            result.Anova.Concat(result.SimpleEffects).ToList().ForEach(
                effect => anova.Text(effect.Name).Integer(effect.Df).Integer(effect.ErrorDf).Number(effect.F, "G6").Number(effect.P, "G6").EndRow());
        }
    }

    private static void WriteTrialRates(string path, IEnumerable<RatedSession> sessions)
    {
        using var rates = CsvOutput.Create(path);
        rates.Row("session", "trial", "start_sample", "masker", "level_db", "artifact_score", "channel", "rate_hz");
        foreach (var (name, (result, trial)) in sessions.SelectMany(session => session.Trials, (session, trial) => (session.Session.Name, trial)))
        {
            foreach (var (channel, rate) in trial.RatesHz.Index())
            {
                rates.Text(name).Integer(result.Index).Integer(result.Trial.Sample).Text(trial.Masker).Number(trial.LevelDb)
                    .Number(result.ArtifactScore, "G4").Integer(channel).Number(rate, "G6").EndRow();
            }
        }
    }

    private static void WriteLevels(OutputFolder folder, NeurometricResult result)
    {
        using var levels = CsvOutput.Create(folder["levels.csv"]);
        using var channels = CsvOutput.Create(folder["channel_rates.csv"]);
        levels.Row("session", "masker", "level_db", "trials", "rate_hz", "z", "hit_rate", "d_prime");
        channels.Row("session", "masker", "level_db", "channel", "rate_hz", "z");
        foreach (var (session, masker) in result.Sessions.SelectMany(session => session.Maskers, ValueTuple.Create))
        {
            foreach (var level in masker.Levels)
            {
                var answers = masker.Behaviour?.Levels.FirstOrDefault(other => other.LevelDb == level.LevelDb);
                levels.Texts(session.Name, masker.Masker).Number(level.LevelDb).Integer(result.IsBehaviourOnly ? answers?.Trials ?? 0 : level.Trials)
                    .Number(level.RateHz, "G6").Number(level.Z, "G6")
                    .Number((double?)answers?.Hits / answers?.Trials, "G6").Number(answers?.DPrime, "G6").EndRow();
                foreach (int channel in Enumerable.Range(0, level.ChannelZ.Count).Except(session.LeftOutChannels))
                {
                    channels.Texts(session.Name, masker.Masker).Number(level.LevelDb).Integer(channel)
                        .Number(level.ChannelRatesHz[channel], "G6").Number(level.ChannelZ[channel], "G6").EndRow();
                }
            }
        }
    }
}
