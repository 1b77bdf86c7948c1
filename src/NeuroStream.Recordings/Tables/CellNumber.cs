using System.Globalization;
using System.Text.RegularExpressions;

namespace NeuroStream.Recordings.Tables;

/// <summary>Numbers as people type them: with either decimal mark, grouped digits or a typeset minus.</summary>
internal static partial class CellNumber
{
    /// <summary>Reads a finite number whose decimal mark, if it has one, is <paramref name="mark"/>.</summary>
    public static bool TryParse(string text, char mark, out double value)
    {
        if (mark == '.' && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return double.IsFinite(value);
        }

        value = 0;
        return WithPoint(text, mark) is { } plain && double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    /// <summary>Reads a finite number with a decimal point, or else with a decimal comma.</summary>
    public static bool TryParse(string text, out double value) => TryParse(text, '.', out value) || TryParse(text, ',', out value);

    public static bool IsNumber(string text) => TryParse(text, out _);

    /// <summary>The decimal mark, if the text is a number with one mark and not with the other.</summary>
    public static char? ProvenMark(string text) => (TryParse(text, '.', out _), TryParse(text, ',', out _)) switch
    {
        (true, false) => '.',
        (false, true) => ',',
        _ => null,
    };

    /// <summary>The same digits with a decimal point, a plain minus and no grouping; null if the text is not a number.</summary>
    public static string? WithPoint(string text, char mark)
    {
        text = text.Replace('−', '-').Replace('–', '-');
        return (mark == '.' ? PointNumber() : CommaNumber()).IsMatch(text)
            ? string.Concat(text.Where(character => character == mark || character is 'e' or 'E' or '+' or '-' || char.IsAsciiDigit(character)))
                .Replace(',', '.')
            : null;
    }

    [GeneratedRegex(@"^[+-]?(([0-9]+|[1-9][0-9]{0,2}([,'’ \u00A0\u202F\u2009][0-9]{3})+)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex PointNumber();

    [GeneratedRegex(@"^[+-]?(([0-9]+|[1-9][0-9]{0,2}([.'’ \u00A0\u202F\u2009][0-9]{3})+)(,[0-9]+)?|,[0-9]+)([eE][+-]?[0-9]+)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex CommaNumber();
}
