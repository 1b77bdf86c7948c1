using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Judges a trial window by a survey of the trials, live and in replay alike.</summary>
internal static class WindowFit
{
    /// <summary>A better window, if the user named none and this one cannot be right; otherwise null.</summary>
    public static TrialWindows? Refit(TrialWindows windows, TrialSurvey survey)
    {
        if (windows.Origin == WindowOrigin.Named || survey.Trials.Count == 0)
        {
            return null;
        }

        double intervalS = survey.IntervalS();
        var response = SpikeResponse.Find(survey.Spikes, intervalS);
        string? Fault(TrialWindows candidate)
        {
            if (MostlyOverlaps(candidate, survey))
            {
                return $"reaches into the next trial, which comes after {1000 * intervalS:0.#} ms";
            }

            return response?.IsMissedBy(candidate.Usual) == true ? "misses the response" : null;
        }

        if (Fault(windows) is not { } fault)
        {
            return null;
        }

        var standard = new TrialSettings();
        var usual = TrialWindows.Of(windows.Usual with { OffsetS = standard.OffsetS, WindowS = standard.WindowS });
        (TrialWindows? Windows, string Reason)[] choices =
        [
            (windows.ToOwnEnds(survey.Trials), "the trials' own length"),
            (usual, "the default"),
            (response is null ? null : windows.Fitted(response.FromS, response.ToS), "where the spikes of all trials together rise, whatever their level"),
            (windows.Fitted(0, Math.Min(Math.Floor((1000 * intervalS) + 0.05) / 1000, standard.OffsetS + standard.WindowS)), "up to the next trial"),
        ];
        var (better, reason) = choices.FirstOrDefault(choice => choice.Windows is not null && Fault(choice.Windows) is null);
        return better is null ? null : better with
        {
            Note = $"The trial window of {windows.Text} {fault}, so {better.Text} is used: {reason}. --window-ms names another.",
        };
    }

    /// <summary>More than a few, which a doubled trigger would explain.</summary>
    public static bool MostlyOverlaps(TrialWindows windows, TrialSurvey survey) => 10 * survey.Overlapping(windows) > survey.Trials.Count;

    /// <summary>Null if no window reaches into a later trial.</summary>
    public static string? OverlapWarning(TrialWindows windows, TrialSurvey survey) => survey.Overlapping(windows) is > 0 and int count
        ? $"The window of {windows.Text} reaches into the next trial in {count} of {Wording.Count(survey.Trials.Count, "trial")}, "
            + "so it counts that trial's response too; shorten it with --window-ms."
        : null;
}
