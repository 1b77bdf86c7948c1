using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>The words in which behaviour logs say what happened. Each gives null for a word that it does not know.</summary>
internal static class TrialLabels
{
    public static bool? ContaminationLabel(this Marker trial)
    {
        string label = trial.Text(TrialAttributes.Contaminated) ?? "";
        return TrialAttributes.ParseFlag(label) ?? ColumnName.Fold(label) switch
        {
            "contaminated" or "artifact" or "artefact" or "noisy" or "dirty" or "bad" => true,
            "clean" or "uncontaminated" or "good" or "ok" => false,
            _ => null,
        };
    }

    /// <summary>Whether the animal reported a target.</summary>
    public static bool? Responded(this Marker trial, bool hadTarget)
    {
        string response = trial.Text(TrialAttributes.Response) ?? "";
        return TrialAttributes.ParseFlag(response) ?? ColumnName.Fold(response) switch
        {
            "hit" or "fa" or "falsealarm" or "go" or "lick" or "spout" or "press" => true,
            "miss" or "cr" or "correctreject" or "correctrejection" or "nogo" or "nolick" or "poke" or "withhold" or "none" or "noresponse" => false,
            "correct" => hadTarget,
            "incorrect" or "wrong" => !hadTarget,
            _ => null,
        };
    }
}
