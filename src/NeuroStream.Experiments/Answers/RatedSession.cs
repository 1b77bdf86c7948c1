using NeuroStream.Analysis;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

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
    {
        bool IsDropped(TrialResult result) => dropContaminated && Contamination.IsLabelledOrScored(result.Trial, result);
        foreach (var result in results)
        {
            if (Stimulus.Of(result.Trial) is var (condition, levelDb))
            {
                double[] rates = IsDropped(result) ? [] : [.. Enumerable.Range(0, result.UsableS.Count).Select(result.RateHz)];
                string under = condition.Masker.Length > 0 ? condition.Masker : masker ?? "";
                _trials.Add((result, new(levelDb, under, rates, result.Trial.Responded(levelDb is not null))));
            }
        }

        Session = new(name, [.. _trials.Select(pair => pair.Trial)]);
        var unanswered = _trials.Where(pair => pair.Trial.Responded is null).Select(pair => pair.Result.Trial);
        string[] unknown = [.. unanswered.Select(trial => trial.Text(TrialAttributes.Response)).OfType<string>().Distinct()];
        int frequencies = _trials.Where(pair => pair.Trial.LevelDb is not null)
            .DistinctBy(pair => pair.Result.Trial.Number(TrialAttributes.Frequency)).Count();
        (bool Applies, string Text)[] own =
        [
            (_trials.Count < results.Count, $"{results.Count - _trials.Count} trials have no level and are not marked as no-go, so they are left out."),
            (results.Any(IsDropped), $"The rates of {results.Count(IsDropped)} contaminated trials are left out."),
            (unknown.Length > 0, $"These responses are not understood and are left out: {string.Join(", ", unknown.Take(5))}. Use 1 and 0."),
            (frequencies > 1, $"Trials at {frequencies} frequencies are pooled."),
        ];
        Notes = [.. notes.Concat(own.Where(note => note.Applies).Select(note => note.Text)).Select(note => $"{name}: {note}")];
    }

    public NeurometricSession Session { get; }

    public IReadOnlyList<(TrialResult Result, NeurometricTrial Trial)> Trials => _trials;

    public IReadOnlyList<string> Notes { get; }
}
