using NeuroStream.Signals.Sorting;

namespace NeuroStream.Analysis;

/// <summary>One unit's neurometrics in one session. Its curves have one "channel", and no behaviour.</summary>
/// <param name="Session">The session's name.</param>
/// <param name="Unit">Whose rates these are.</param>
/// <param name="Baseline">What its z-scores are taken against.</param>
/// <param name="Maskers">Empty if it had no spike in any trial with a level.</param>
/// <param name="Releases">From the same masker as the session's.</param>
internal sealed record UnitNeurometrics(
    string Session, SortedUnit Unit, RateBaseline Baseline, IReadOnlyList<MaskerResult> Maskers, IReadOnlyList<MaskingRelease> Releases)
{
    public double? ReleaseDb(string masker) => Releases.FirstOrDefault(release => release.Masker == masker)?.NeuralDb;

    /// <param name="unit">Whose rates these are.</param>
    /// <param name="session">The trials in which it has a rate.</param>
    /// <param name="settings">The criteria.</param>
    /// <param name="reference">The masker that release is measured from.</param>
    public static UnitNeurometrics Of(SortedUnit unit, NeurometricSession session, NeurometricSettings settings, string reference)
    {
        if (!session.Trials.Any(trial => trial.LevelDb is not null && trial.RatesHz[0] > 0))
        {
            return new(session.Name, unit, settings.Baseline, [], []);
        }

        var result = Neurometrics.Analyse(session, settings, reference, []);

        // A neuron may be silent in every no-go trial, which leaves no spread to divide by. That is seldom so of a whole channel.
        bool lacksBaseline = result.Maskers.Any(masker => masker.Levels[0] is not { LevelDb: null, Trials: >= 2, Z: not double.NaN });
        return lacksBaseline && settings.Baseline == RateBaseline.NoGo
            ? Of(unit, session, settings with { Baseline = RateBaseline.AllTrials }, reference)
            : new(session.Name, unit, settings.Baseline, result.Maskers, result.Releases);
    }
}
