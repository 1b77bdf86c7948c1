using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>The column that holds a quantity. <paramref name="Scale"/> converts the header's unit; it is 0 for samples.</summary>
internal sealed record TableColumn(ColumnName Name, int Index, double Scale);

internal sealed partial class TableReader
{
    /// <summary>The column that the user mapped to the name, or else the one with its most usual header; null if there is none.</summary>
    public TableColumn? Find(ColumnName name)
    {
        if (_settings.Columns.TryGetValue(name.Key, out string? chosen))
        {
            int index = IndexOf(chosen);
            return new(name, index, name.MatchChosen(Headers[index]).Scale);
        }

        var taken = _settings.Columns.Values.Select(ColumnName.Fold).ToHashSet();
        var found = Headers.Select((header, index) => (Header: header, Index: index, Match: name.Match(header)))
            .Where(column => column.Match is not null && !taken.Contains(ColumnName.Fold(column.Header)))
            .Select(column => (column.Header, column.Index, column.Match!.Value.Rank, column.Match.Value.Scale)).OrderBy(column => column.Rank).ToList();
        if (found is not [var best, ..])
        {
            return null;
        }

        if (found is [_, var rival, ..])
        {
            string both = $"columns {best.Index + 1} ({best.Header}) and {rival.Index + 1} ({rival.Header}) could both be the {name.Key}";
            _warnings.Add(rival.Rank > best.Rank
                ? $"{Path}: {both}; using {best.Header}. Choose with --column {name.Key}=HEADER."
                : throw new InputException($"{Path}: {both}; choose with --column {name.Key}=NUMBER."));
        }

        return !double.IsNaN(best.Scale) ? new(name, best.Index, best.Scale) : throw new InputException(
            $"{Path}: column {best.Index + 1} ({best.Header}) has an unknown unit; write one of {string.Join(", ", name.Units.Keys)} in its header, or none.");
    }

    public TableColumn Require(ColumnName name) => Find(name) ?? throw new InputException(Lack(name));

    /// <summary>What to tell the user when no column holds the quantity.</summary>
    public string Lack(ColumnName name) =>
        $"{Path}: no column gives the {name.Key}; {Describe()}. Name it with --column {name.Key}={(HasHeader ? "HEADER" : "NUMBER")}.";

    /// <summary>Whether the user named the quantity's column.</summary>
    public bool IsChosen(ColumnName name) => _settings.Columns.ContainsKey(name.Key);

    /// <summary>The column with a header, in any case and spacing, or with a number from 1.</summary>
    public int IndexOf(string headerOrNumber)
    {
        int[] Where(Func<string, bool> matches) => [.. Enumerable.Range(0, ColumnCount).Where(column => matches(Headers[column]))];
        string folded = ColumnName.Fold(headerOrNumber);
        int[] found = Where(header => header == headerOrNumber) is { Length: > 0 } exact
            ? exact
            : Where(header => folded.Length > 0 && ColumnName.Fold(header) == folded);
        return found switch
        {
            [int only] => only,
            [int first, int second, ..] =>
                throw new InputException($"{Path}: columns {first + 1} and {second + 1} are both \"{headerOrNumber}\"; give the number of one."),
            _ when int.TryParse(headerOrNumber, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= ColumnCount => number - 1,
            _ => throw new InputException($"{Path}: there is no column \"{headerOrNumber}\"; {Describe()}."),
        };
    }

    private string Describe() => HasHeader
        ? $"the headers are {string.Join(", ", Headers.Take(20).Select(Shorten))}{(ColumnCount > 20 ? ", …" : "")}"
        : $"the table has {ColumnCount} columns and no header";
}
