using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>
/// The polarities that a series of trials has shown so far. No average cares which is which, so any two labels will do:
/// 1 and -1, 0 and 1, A and B.
/// </summary>
internal sealed class PolarityLabels
{
    public const string Positive = "1", Negative = "-1";

    /// <summary>Enough to show in a message, and a bound on memory.</summary>
    private const int MostKept = 6;

    private readonly List<string> _seen = [];

    /// <summary>In order of appearance.</summary>
    public IReadOnlyList<string> Seen => _seen;

    /// <summary>Two labels with the positive first. Where neither says its sign, that is the one that came first.</summary>
    public (string Positive, string Negative)? Pair => _seen switch
    {
        [var first, var second] when first == Negative || second == Positive => (second, first),
        [var first, var second] => (first, second),
        _ => null,
    };

    /// <summary>Whether labels of the lab's own are mixed with others in a way that cannot be two polarities.</summary>
    public bool AreConfused => _seen.Count > 2 && _seen.Exists(label => label is not (Positive or Negative or "0"));

    /// <summary>Notes a trial's label, and returns it in one spelling; null if the trial states no polarity.</summary>
    public string? Add(Marker trial)
    {
        string? label = Of(trial);
        if (label is not null && _seen.Count < MostKept && !_seen.Contains(label))
        {
            _seen.Add(label);
        }

        return label;
    }

    /// <summary>Notes a trial's label, and returns -1, 0 or 1. Two labels of the lab's own become 0 and 1.</summary>
    public int AddAndGroup(Marker trial) => Add(trial) switch
    {
        null => 0,
        Positive => 1,
        Negative => -1,
        var own => _seen is [not (Positive or Negative), var second, ..] && own == second ? 1 : 0,
    };

    private static string? Of(Marker trial)
    {
        if ((trial.PolaritySign() ?? trial.Number(TrialAttributes.Polarity)) is { } number)
        {
            // Adding zero turns -0 into 0.
            return (number + 0.0).ToString(CultureInfo.InvariantCulture);
        }

        string word = trial.Text(TrialAttributes.Polarity)?.ToLowerInvariant() ?? "";
        return TrialAttributes.IsMissing(word) || ColumnName.Fold(word) is "alt" or "alternating" ? null : word;
    }
}
