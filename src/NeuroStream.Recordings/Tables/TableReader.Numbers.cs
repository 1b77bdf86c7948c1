using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

internal sealed partial class TableReader
{
    /// <summary>What the user said or the first rows prove; null if neither settles whether 1,234 is about one or about a thousand.</summary>
    public char? DecimalMark { get; }

    /// <summary>Whether the cell is blank or says NA, NaN, null or the like.</summary>
    public bool IsMissing(int column) => TrialAttributes.IsMissing(this[column]);

    public bool IsNumber(int column) => CellNumber.IsNumber(this[column]);

    /// <summary>Whether the column's first rows hold words or nothing, as a column of remarks does. Ask before reading them.</summary>
    public bool HoldsRemarks(int column)
    {
        string[] cells = [.. _ahead.Select(row => row.Cells.ElementAtOrDefault(column) ?? "").Where(cell => cell.Length > 0)];
        int words = cells.Count(cell => !TrialAttributes.IsMissing(cell) && char.IsLetter(cell[0]));
        return _ahead.Count > 0 && 2 * words >= cells.Length;
    }

    /// <summary>A finite number, or an error that names the row and column.</summary>
    public double Number(int column) => Parse(column, this[column]);

    /// <summary>A finite number, or null for a missing one.</summary>
    public double? OptionalNumber(int column) => IsMissing(column) ? null : Number(column);

    /// <summary>A finite number in the quantity's own unit, whether the header or the cell names another; null for a missing one.</summary>
    public double? Quantity(TableColumn column)
    {
        if (IsMissing(column.Index))
        {
            return null;
        }

        var (number, ownScale) = column.Name.SplitUnit(this[column.Index]);
        double scale = ownScale ?? column.Scale;
        return scale != 0
            ? TrialAttributes.Rescale(Parse(column.Index, number), scale)
            : throw Error(column.Index, "a count of samples cannot be used here; give seconds.");
    }

    /// <summary>A finite number without the unit that may follow it, and that unit's factor.</summary>
    public (double Number, double? Scale) NumberAndUnit(int column, ColumnName name)
    {
        var (number, scale) = name.SplitUnit(this[column]);
        return (Parse(column, number), scale);
    }

    /// <summary>The cell for writing out again: as it is, but with a decimal point if the table uses decimal commas.</summary>
    public string Portable(int column) =>
        this[column] is var text && DecimalMark == ',' && text.Contains(',') ? CellNumber.WithPoint(text, ',') ?? text : text;

    private double Parse(int column, string text)
    {
        if (DecimalMark is { } mark && (mark == '.' ? !text.Contains(',') : !text.Contains('.')) && CellNumber.TryParse(text, mark, out double usual))
        {
            return usual;
        }

        bool byPoint = CellNumber.TryParse(text, '.', out double withPoint) && _settings.DecimalMark != ',';
        bool byComma = CellNumber.TryParse(text, ',', out double withComma) && _settings.DecimalMark != '.';
        if (byPoint && byComma && withPoint != withComma)
        {
            throw Error(column, string.Create(
                CultureInfo.InvariantCulture, $"\"{text}\" may be {withPoint} or {withComma}; say which with --decimal point or --decimal comma."));
        }

        return byPoint ? withPoint : byComma ? withComma : throw Error(column, text.Length == 0
            ? "the cell is empty; fill it in or remove the row."
            : $"\"{Shorten(text)}\" is not a number{(CellNumber.IsNumber(text) ? " with the mark given by --decimal" : "")}; correct it or remove the row.");
    }

    private char? UsualMark(char? delimiter)
    {
        var marks = _ahead.SelectMany(row => row.Cells).Where(cell => cell.AsSpan().ContainsAny('.', ',')).Select(CellNumber.ProvenMark).ToHashSet();
        return (marks.Contains('.'), marks.Contains(','), delimiter) switch
        {
            (_, _, null) or (true, false, _) or (true, true, ',') => '.',
            (true, true, _) => null,
            (false, true, _) => ',',

            // Semicolons are used where the comma is the decimal mark.
            (false, false, ';') => ',',
            (false, false, _) => '.',
        };
    }
}
