using NeuroStream.Analysis;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

internal static class Contamination
{
    /// <summary>What --drop-contaminated leaves out: a trial that is labelled so, or whose artifact score is too high.</summary>
    public static bool IsLabelledOrScored(Marker trial, TrialResult? result) =>
        trial.ContaminationLabel() == true || result?.IsContaminated == true;
}
