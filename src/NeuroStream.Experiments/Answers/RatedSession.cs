using NeuroStream.Analysis;
using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Experiments;

/// <summary>A session's trial results as the input of a neurometric analysis.</summary>
internal sealed class RatedSession
{
    private readonly List<(TrialResult Result, NeurometricTrial Trial)> _trials = [];

    /// <param name="name">Starts each note.</param>
    /// <param name="results">Of the trials that the recording holds whole.</param>
    /// <param name="masker">For trials that name none.</param>
    /// <param name="dropContaminated">A contaminated trial then gives its behaviour and no rates.</param>
    /// <param name="notes">What is already known to limit the session.</param>
    public RatedSession(string name, IReadOnlyList<TrialResult> results, string? masker, bool dropContaminated, IEnumerable<string> notes)
        : this(name, results.Select(result => (result.Trial, (TrialResult?)result)).ToList(), masker, dropContaminated, notes)
    {
    }

    /// <summary>A session of behaviour alone.</summary>
    public RatedSession(string name, IReadOnlyList<Marker> trials, string? masker)
        : this(name, trials.Select(trial => (trial, (TrialResult?)null)).ToList(), masker, dropContaminated: false, [])
    {
    }

    private RatedSession(string name, List<(Marker Marker, TrialResult? Result)> all, string? masker, bool dropContaminated, IEnumerable<string> notes)
    {
        List<(Marker Marker, NeurometricTrial Trial)> kept = [];
        int dropped = 0;
        foreach (var (marker, result) in all)
        {
            if (Stimulus.Of(marker) is not var (condition, levelDb))
            {
                continue;
            }

            bool isDropped = dropContaminated && Contamination.IsLabelledOrScored(marker, result);
            dropped += isDropped ? 1 : 0;
            double[] rates = isDropped || result is null ? [] : [.. Enumerable.Range(0, result.UsableS.Count).Select(result.RateHz)];
            string under = condition.Masker.Length > 0 ? condition.Masker : masker ?? "";
            kept.Add((marker, new(levelDb, under, rates, marker.Responded(levelDb is not null))));
            if (result is not null)
            {
                _trials.Add((result, kept[^1].Trial));
            }
        }

        Session = new(name, [.. kept.Select(pair => pair.Trial)]);
        var unanswered = kept.Where(pair => pair.Trial.Responded is null).Select(pair => pair.Marker);
        string[] unknown = [.. unanswered.Select(trial => trial.Text(TrialAttributes.Response)).OfType<string>().Distinct()];
        int frequencies = kept.Where(pair => pair.Trial.LevelDb is not null).DistinctBy(pair => pair.Marker.Number(TrialAttributes.Frequency)).Count();
        (bool Applies, string Text)[] own =
        [
            (kept.Count < all.Count, $"{all.Count - kept.Count} trials have no level and are not marked as no-go, so they are left out."),
            (dropped > 0, $"The rates of {dropped} contaminated trials are left out."),
            (unknown.Length > 0, $"These responses are not understood and are left out: {string.Join(", ", unknown.Take(5))}. Use 1 and 0."),
            (frequencies > 1, $"Trials at {frequencies} frequencies are pooled."),
        ];
        Notes = [.. notes.Concat(own.Where(note => note.Applies).Select(note => note.Text)).Select(note => $"{name}: {note}")];
    }

    public NeurometricSession Session { get; }

    public IReadOnlyList<(TrialResult Result, NeurometricTrial Trial)> Trials => _trials;

    public IReadOnlyList<string> Notes { get; }

    /// <summary>Each unit's rate in each trial that gives rates, by number. A unit that was merged or replaced keeps the trials since.</summary>
    public IEnumerable<(SortedUnit Unit, List<(TrialResult Result, NeurometricTrial Trial)> Trials)> ByUnit()
    {
        var rated = _trials.Where(pair => pair.Trial.RatesHz.Count > 0).OrderBy(pair => pair.Result.WindowEndSample)
            .SelectMany(pair => pair.Result.Units, (pair, count) => (pair.Result, pair.Trial, Count: count))
            .Where(each => each.Count.UsableS > 0);
        foreach (var trials in rated.GroupBy(each => each.Count.Unit.Number).OrderBy(unit => unit.Key))
        {
            var unit = trials.Last().Count.Unit;
            var since = trials.Reverse().TakeWhile(each => unit.Continues(each.Count.Unit)).Reverse();
            yield return (unit, [.. since.Select(each => (each.Result, each.Trial with { RatesHz = [each.Count.RateHz], Responded = null }))]);
        }
    }

    public IEnumerable<UnitNeurometrics> AnalyseUnits(NeurometricSettings settings, string referenceMasker) => ByUnit().Select(unit =>
        UnitNeurometrics.Of(unit.Unit, Session with { Trials = unit.Trials.ConvertAll(pair => pair.Trial) }, settings, referenceMasker));
}
