using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>Trials that share a threshold: one masker and one frequency, either of which may be unstated.</summary>
internal readonly record struct StimulusCondition(string Masker, double? FrequencyHz)
{
    public string Name => string.Join(", ", new[] { Masker, FrequencyHz is { } hz ? $"{hz} Hz" : "" }.Where(part => part.Length > 0));
}

/// <summary>What a trial presented. A silent or no-go trial has no level.</summary>
internal readonly record struct Stimulus(StimulusCondition Condition, double? LevelDb)
{
    /// <summary>Null for a trial that says neither its level nor that it was silent.</summary>
    public static Stimulus? Of(Marker trial)
    {
        double? frequencyHz = trial.Number(TrialAttributes.Frequency);
        var condition = new StimulusCondition(
            ConditionName(trial.Text(TrialAttributes.Masker), frequencyHz is null ? trial.Text(TrialAttributes.Frequency) : null), frequencyHz);
        bool? isNoGo = trial.IsNoGo();
        if (isNoGo != true && trial.Number(TrialAttributes.Level) is { } level)
        {
            return new(condition, level);
        }

        bool isBlank = trial.Attributes.Keys.Any(key => TrialAttributes.Level.Match(key) is not null)
            && MeansSilence(trial.Text(TrialAttributes.Level) ?? "");
        return isNoGo ?? isBlank ? new(condition, null) : null;
    }

    /// <summary>Levels worked out in floating point must not split in two. Adding zero turns -0 into 0.</summary>
    public static double Rounded(double levelDb) => Math.Round(levelDb, 4) + 0.0;

    /// <summary>A word in place of a frequency, such as "click", is a condition of its own and joins the masker's name.</summary>
    public static string ConditionName(string? masker, string? frequencyWord) => string.Join(
        ", ", new[] { masker, frequencyWord }.Where(word => word is not null && (!TrialAttributes.IsMissing(word) || ColumnName.Fold(word) == "none")));

    /// <summary>Whether a level that is not a number says that nothing was played.</summary>
    public static bool MeansSilence(string level) =>
        TrialAttributes.IsMissing(level) || level.ToLowerInvariant() is "-inf" or "-infinity"
        || ColumnName.Fold(level) is "silent" or "silence" or "off" or "nogo" or "catch" or "blank" or "noise" or "baseline";
}
