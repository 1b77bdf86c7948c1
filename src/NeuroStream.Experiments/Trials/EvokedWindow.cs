using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Chooses the window of an evoked potential, in milliseconds, when the user has named none.</summary>
internal static class EvokedWindow
{
    private const double UsualMs = 100, BrainstemMs = 10;

    /// <summary>Stimuli that come faster than about nine a second are for the brainstem.</summary>
    private const double BrainstemIntervalS = 0.11;

    /// <summary>For a trial window that was fitted.</summary>
    public static (double From, double To) Within(TrialSettings window, double intervalS, AnswerSettings settings) =>
        From(window.OffsetS, intervalS <= BrainstemIntervalS, intervalS, settings);

    /// <summary>A better window than <paramref name="present"/>, and why; null if that will do.</summary>
    public static ((double From, double To) WindowMs, string Note)? Refit(
        (double From, double To) present, TrialWindows windows, double intervalS, List<double> deflectionsS, AnswerSettings settings)
    {
        bool overlaps = present.To > (1000 * intervalS) + 1;
        bool isPlain = deflectionsS.Count >= 2;
        bool holdsResponse = isPlain && deflectionsS.Exists(time => 1000 * time >= present.From && 1000 * time <= present.To);
        if (!overlaps && !isPlain && windows.Origin != WindowOrigin.Fitted)
        {
            return null;
        }

        bool isBrainstem = isPlain && deflectionsS[^1] <= 0.015;
        if (!overlaps && holdsResponse && !isBrainstem)
        {
            return null;
        }

        var better = isPlain ? From(deflectionsS[0], isBrainstem, intervalS, settings) : Within(windows.Usual, intervalS, settings);
        string reason = isPlain ? "where the mean of all trials together moves, whatever their level" : "to suit the trials";
        return better == present ? null
            : (better, $"The evoked window is {TrialWindows.Describe(better.From, better.To)}, {reason}. --window-ms names another.");
    }

    private static (double From, double To) From(double onsetS, bool isBrainstem, double intervalS, AnswerSettings settings)
    {
        double fromMs = onsetS < 0.05 ? 0 : Math.Round(1000 * onsetS);
        bool isSlowBand = settings.BandHz?.High < 300;
        double toMs = fromMs + (isBrainstem && !isSlowBand ? BrainstemMs : UsualMs);
        return (fromMs, Math.Max(fromMs + 1, Math.Min(toMs, Math.Floor((1000 * intervalS) + 0.05))));
    }
}
