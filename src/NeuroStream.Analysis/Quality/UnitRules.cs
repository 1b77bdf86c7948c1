namespace NeuroStream.Analysis.Quality;

/// <summary>Decides whether units suit a session. They can only warn, since the signal is no worse for them. docs/unit-results.md lists the limits.</summary>
internal static class UnitRules
{
    public const string Rule = "units";

    private const double MissingRateShare = 0.1, LeastExpectedSpikes = 30;
    private const double MostSizeChange = 1.3;
    private const int LeastSpikesForSize = 10;

    /// <summary>The peak of a fainter spike is largely noise, and so larger than that of its mean.</summary>
    private const double LeastSignalToNoiseForSize = 6;

    private const double WarnShare = 0.25;
    private const int UnitsListed = 12;

    public static bool IsMissing(UnitSummary unit) =>
        unit.LearntRateHz * unit.UsableS >= LeastExpectedSpikes && unit.SpikeRateHz < MissingRateShare * unit.LearntRateHz;

    public static bool HasChangedSize(UnitSummary unit) =>
        unit is { Spikes: >= LeastSpikesForSize, LearntSignalToNoise: >= LeastSignalToNoiseForSize }
        && unit.AmplitudeUv / unit.LearntAmplitudeUv is > MostSizeChange or < 1 / MostSizeChange;

    public static IEnumerable<Finding> Judge(SessionSummary session)
    {
        if (session.ByUnit is not { Count: > 0 } units)
        {
            yield break;
        }

        int single = units.Count(unit => unit.IsSingle);
        string sorted = $"{session.Spikes - session.UnsortedSpikes} of {session.Spikes} spikes are sorted";
        yield return new(Grade.Pass, Rule, $"{sorted}. Single units: {single}. Mixtures: {units.Count - single}.");

        (string Rule, Func<UnitSummary, bool> Applies, string Text)[] doubts =
        [
            ("units_missing", unit => IsMissing(unit) || unit.UsableS == 0, "could not be seen, or fired at under a tenth of the learnt rate"),
            ("units_changed", HasChangedSize, $"differ from the learnt size by a factor of over {MostSizeChange}"),
        ];
        foreach (var (rule, applies, text) in doubts)
        {
            if (units.Where(applies).Select(unit => $"{unit.Unit}").ToList() is { Count: > 0 } numbers)
            {
                yield return new(
                    numbers.Count > WarnShare * units.Count ? Grade.Warn : Grade.Pass,
                    rule,
                    $"{numbers.Count} of {units.Count} units {text}: {Phrases.Some(numbers, UnitsListed)}. "
                    + "If the electrodes have moved, learn the units from this recording.");
            }
        }
    }
}
