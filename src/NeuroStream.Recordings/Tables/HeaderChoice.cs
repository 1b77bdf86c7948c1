using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>Tells titles, the header and the data apart in a table's first rows.</summary>
internal sealed class HeaderChoice
{
    private static readonly HashSet<string> s_units =
        [.. TrialAttributes.All.Append(TrialAttributes.Start).SelectMany(name => name.Units.Keys), "uv", "mv", "v"];

    private readonly List<TableRow> _rows;
    private readonly bool[] _isNumeric;
    private readonly int _usualFilled;

    public HeaderChoice(List<TableRow> rows)
    {
        _rows = rows;
        var body = DelimiterChoice.Body(rows);
        _usualFilled = body.Select(row => row.Filled).Order().ElementAt(body.Count / 2);
        var votes = new int[rows.Max(row => row.Cells.Length)];
        foreach (var row in body)
        {
            for (int column = 0; column < row.Cells.Length; column++)
            {
                votes[column] += HoldsNumber(row.Cells[column]) ? 1 : TrialAttributes.IsMissing(row.Cells[column]) ? 0 : -1;
            }
        }

        _isNumeric = [.. votes.Select(vote => vote > 0)];
    }

    /// <summary>The index of the header, or of the first row of data if there is no header.</summary>
    public (int Index, bool IsHeader) Find(IEnumerable<string> chosenHeaders)
    {
        var chosen = chosenHeaders.Where(header => !CellNumber.IsNumber(header)).Select(ColumnName.Fold).ToHashSet();
        var candidates = Enumerable.Range(0, _rows.Count)
            .Where(index => IsWide(_rows[index]) && !IsData(_rows[index]) && !HasNoValues(_rows[index]) && !IsUnits(index)).ToList();
        var named = candidates.Select(index => (index, Known: _rows[index].Cells.Count(cell => IsKnown(cell, chosen))))
            .Where(row => row.Known > 0).OrderByDescending(row => row.Known).ThenByDescending(row => _rows[row.index].Filled).ToList();
        if (named.Count > 0)
        {
            return (named[0].index, true);
        }

        int firstData = _rows.FindIndex(row => IsWide(row) && IsData(row));
        var above = candidates.Where(index => firstData < 0 || index < firstData).ToList();
        if (above.Count == 0)
        {
            int first = Math.Max(_rows.FindIndex(IsData), 0);
            while (first > 0 && HasNoValues(_rows[first - 1]))
            {
                first--;
            }

            return (first, CountsColumns(_rows[first]));
        }

        // Of equals, the one with most words, so that a damaged first row of data is not taken for the header.
        return ((firstData < 0 ? above : Enumerable.Reverse(above)).MaxBy(index => _rows[index].Cells.Count(IsWord)), true);
    }

    public bool IsData(TableRow row) =>
        row.Cells.Where((_, column) => _isNumeric[column]).Where(cell => !TrialAttributes.IsMissing(cell)).ToList() is { Count: > 0 } cells
            && cells.All(HoldsNumber);

    /// <summary>Whether a row gives nothing but the units of the headers above it.</summary>
    public bool IsUnits(int index) =>
        index > 0 && index < _rows.Count && _rows[index - 1].Filled >= Math.Max(2, _rows[index].Filled) && !IsData(_rows[index - 1])
        && _rows[index].Cells.Select(ColumnName.Fold).All(cell => cell.Length == 0 || s_units.Contains(cell));

    /// <summary>A row of NaN or of a spreadsheet's errors is damaged data. Taking it for a title or a header would shift every sample after it.</summary>
    private static bool HasNoValues(TableRow row) => row.Cells.All(cell => TrialAttributes.IsMissing(cell) || cell is ['#', .., '!' or '?']);

    private static bool IsWord(string cell) => cell.Length > 0 && !CellNumber.IsNumber(cell);

    private static bool HoldsNumber(string cell) =>
        CellNumber.IsNumber(cell) || cell.TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY"
        || TrialAttributes.All.Append(TrialAttributes.Start).Any(name => name.SplitUnit(cell) is (var number, not null) && CellNumber.IsNumber(number));

    private static bool IsKnown(string cell, HashSet<string> chosen) =>
        IsWord(cell) && (chosen.Contains(ColumnName.Fold(cell)) || TrialAttributes.All.Append(TrialAttributes.Start).Any(name => name.Match(cell) is not null));

    // pandas heads unnamed columns 0, 1, 2 and so on, after a blank cell for its index.
    private static bool CountsColumns(TableRow row) =>
        row.Cells.SkipWhile(cell => cell.Length == 0).ToList() is { Count: >= 4 } cells
        && cells.SequenceEqual(Enumerable.Range(0, cells.Count).Select(number => number.ToString(CultureInfo.InvariantCulture)));

    private bool IsWide(TableRow row) => 2 * row.Filled > _usualFilled;
}
