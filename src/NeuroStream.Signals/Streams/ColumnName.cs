using System.Text;

namespace NeuroStream.Signals;

/// <summary>A header that names a quantity. Multiply its values by <paramref name="Scale"/> to get the quantity's own unit.</summary>
/// <param name="Rank">Lower is a more usual name.</param>
/// <param name="Unit">The unit as the header gives it, in lower case; empty if it gives none.</param>
/// <param name="Scale">NaN if the unit is not one of the quantity's.</param>
internal readonly record struct NameMatch(int Rank, string Unit, double Scale);

/// <summary>A quantity and the headers under which people store it, whatever their case, spacing and unit.</summary>
internal sealed class ColumnName
{
    private readonly string[] _names;

    /// <param name="key">The canonical name, which is also what <c>--column KEY=HEADER</c> takes.</param>
    /// <param name="otherNames">Most usual first.</param>
    public ColumnName(string key, params string[] otherNames)
    {
        Key = key;
        _names = [.. otherNames.Prepend(key).Select(Fold)];
    }

    public string Key { get; }

    /// <summary>Units that may follow the name or a value, in lower case, each with its factor to the quantity's own unit.</summary>
    public IReadOnlyDictionary<string, double> Units { get; init; } = new Dictionary<string, double>();

    /// <summary>Letters and digits alone, in lower case, so that <c>Trial_onset</c> equals <c>trial onset</c>.</summary>
    public static string Fold(string text)
    {
        var folded = new StringBuilder(text.Length);
        foreach (char character in text.Where(char.IsLetterOrDigit))
        {
            folded.Append(character is 'µ' or 'μ' ? 'u' : char.ToLowerInvariant(character));
        }

        return folded.ToString();
    }

    public NameMatch? Match(string header)
    {
        int bracket = header.IndexOfAny(['(', '[']);
        string whole = Fold(header), beforeBracket = bracket > 0 ? Fold(header[..bracket]) : whole;
        for (int rank = 0; rank < _names.Length; rank++)
        {
            if (!whole.StartsWith(_names[rank], StringComparison.Ordinal))
            {
                continue;
            }

            string unit = whole[_names[rank].Length..];
            unit = unit.StartsWith("in", StringComparison.Ordinal) && Units.ContainsKey(unit[2..]) ? unit[2..] : unit;
            if (unit.Length == 0 || Units.ContainsKey(unit) || beforeBracket == _names[rank])
            {
                return new(rank, unit, ScaleOf(unit));
            }
        }

        return null;
    }

    /// <summary>For a header that the user chose: its last word counts if that is a unit.</summary>
    public NameMatch MatchChosen(string header)
    {
        string last = Fold(header.Split([' ', '_', '.', '/', '-', '(', ')', '[', ']'], StringSplitOptions.RemoveEmptyEntries).LastOrDefault() ?? "");
        return Match(header) is { Scale: not double.NaN } usual ? usual : Units.TryGetValue(last, out double scale) ? new(0, last, scale) : new(0, "", 1);
    }

    /// <summary>Splits a value such as <c>4 kHz</c> into its number and its unit's factor, which is null if it has no unit.</summary>
    public (string Number, double? Scale) SplitUnit(string value)
    {
        int end = value.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return end > 0 && end < value.Length && Units.TryGetValue(Fold(value[end..]), out double scale) ? (value[..end], scale) : (value, null);
    }

    // Where no unit changes the number, a remark in brackets is harmless.
    private double ScaleOf(string unit) =>
        Units.TryGetValue(unit, out double scale) ? scale : unit.Length == 0 || Units.Values.All(factor => factor == 1) ? 1 : double.NaN;
}
