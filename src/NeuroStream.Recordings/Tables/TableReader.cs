using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>Streams a table as people save it: text with any usual delimiter, a workbook or an array file, with or without a header.</summary>
internal sealed partial class TableReader : IDisposable
{
    public const int MaxRows = 10_000_000;
    public const int MaxColumns = 1_000_000;

    private const int SampleRows = 200;
    private const int SampleCells = 200_000;

    private readonly Stream _stream;
    private readonly TableSettings _settings;
    private readonly List<string> _warnings = [];
    private readonly IEnumerator<TableRow> _rest;
    private readonly Queue<TableRow> _ahead;
    private TableRow _row = new(0, []);
    private int _rowsRead;

    private TableReader(Stream stream, string path, TableSettings settings)
    {
        (_stream, Path, _settings) = (stream, path, settings);
        char? delimiter = null;
        var array = ArrayTable.Read(stream, path, settings.Sheet, _warnings.Add);
        var rows = array?.Rows()
            ?? (WorkbookRows.Recognises(stream) ? WorkbookRows.Read(stream, path, settings.Sheet, _warnings.Add) : TextRows(out delimiter));
        _rest = rows.Where(HoldsAnything).GetEnumerator();
        var sample = Sample(_rest);
        if (sample.Count == 0)
        {
            throw new InputException($"{path}: the table is empty; check the path.");
        }

        (int first, HasHeader) = array is null ? FindHeader(sample) : FindHeader(array, sample);
        _ahead = new(sample.Skip(HasHeader ? first + 1 : first));
        Headers = HasHeader ? HeadersOf(sample[first], delimiter) : [.. Enumerable.Range(1, _ahead.Max(Extent)).Select(number => $"column_{number}")];
        DecimalMark = settings.DecimalMark ?? UsualMark(delimiter);
    }

    public string Path { get; }

    public bool HasHeader { get; }

    /// <summary>As written, but trimmed; <c>column_1</c> and so on where there is no header. One may be blank, as above a row index.</summary>
    public IReadOnlyList<string> Headers { get; }

    public int ColumnCount => Headers.Count;

    /// <summary>The current row's number, as an editor or a spreadsheet shows it.</summary>
    public long Row => _row.Number;

    /// <summary>What was assumed or left out. Finding columns may add more, so show them once the table is read.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>The current row's cell, trimmed; empty where the row is short.</summary>
    public string this[int column] => column < _row.Cells.Length ? _row.Cells[column] : "";

    public static TableReader Open(string path, TableSettings? settings = null)
    {
        var stream = TextFile.OpenBytes(path);
        try
        {
            return new(stream, path, settings ?? TableSettings.Default);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Moves to the next row of data, past blank rows, comments and repeats of the header.</summary>
    public bool Read()
    {
        do
        {
            if (!_ahead.TryDequeue(out _row))
            {
                if (!_rest.MoveNext())
                {
                    _row = new(0, []);
                    return false;
                }

                _row = _rest.Current;
            }
        }
        while (IsComment(_row) || (HasHeader && IsHeaderAgain()));

        if (Extent(_row) > ColumnCount)
        {
            throw new InputException(
                $"{Path}: row {Row}, column {Extent(_row)}: \"{Shorten(this[Extent(_row) - 1])}\" lies beyond the table's {ColumnCount} columns; "
                + "give that column a header, or put quotes round cells that hold the delimiter or a decimal comma.");
        }

        return ++_rowsRead <= MaxRows ? true : throw new InputException($"{Path}: row {Row} is over the limit of {MaxRows:N0} rows; split the table.");
    }

    /// <summary>An error about the current row's cell. The cause ends with the remedy and a full stop.</summary>
    public InputException Error(int column, string cause) =>
        new($"{Path}: row {Row}, column {column + 1}{(HasHeader && Headers[column].Length > 0 ? $" ({Shorten(Headers[column])})" : "")}: {cause}");

    public void Dispose()
    {
        _rest.Dispose();
        _stream.Dispose();
    }

    /// <summary>Also drops the invisible characters that come with pasted text.</summary>
    internal static string Trim(string cell) => cell.Trim().Trim('\uFEFF', '\u200B', '\u200E', '\u200F');

    private static string Shorten(string text) => (text.Length > 40 ? text[..40] + "…" : text).ReplaceLineEndings(" ");

    private static bool HoldsAnything(TableRow row) => Extent(row) > 0;

    private static int Extent(TableRow row) => Array.FindLastIndex(row.Cells, cell => cell.Length > 0) + 1;

    // Spreadsheet errors such as #N/A and labels such as #3 are data.
    private static bool IsComment(TableRow row) => row.Cells[0] is "#" or ['#', ' ' or '#', ..] && !row.Cells.Skip(1).Any(CellNumber.IsNumber);

    private static List<TableRow> Sample(IEnumerator<TableRow> rows)
    {
        var sample = new List<TableRow>();
        for (long cells = 0; sample.Count < SampleRows && (cells < SampleCells || sample.Count < 4) && rows.MoveNext(); cells += rows.Current.Cells.Length)
        {
            sample.Add(rows.Current);
        }

        return sample;
    }

    private bool IsHeaderAgain() => this[0] == Headers[0] && !CellNumber.IsNumber(this[0]) && _row.Cells.Take(Extent(_row)).SequenceEqual(Headers);

    private IEnumerable<TableRow> TextRows(out char? delimiter)
    {
        var text = TextFile.Decode(_stream, Path, _settings.Encoding, _warnings.Add);
        delimiter = DelimiterChoice.Choose(candidate => Sample(FromStart(candidate).Where(HoldsAnything).GetEnumerator()), Path, _settings.DecimalMark);
        return FromStart(delimiter.Value);

        IEnumerable<TableRow> FromStart(char candidate)
        {
            _stream.Position = 0;
            text.DiscardBufferedData();
            return new DelimitedRows(text, Path, candidate).Read();
        }
    }

    private (int Index, bool IsHeader) FindHeader(List<TableRow> sample)
    {
        if (_settings.HeaderRow is { } given)
        {
            int at = given == 0 ? 0 : sample.FindIndex(row => row.Number == given);
            return at >= 0
                ? (at, given > 0)
                : throw new InputException($"{Path}: row {given} is blank or not among the first {sample.Count}; check --header-row.");
        }

        var choice = new HeaderChoice(sample);
        var (index, isHeader) = choice.Find(_settings.Columns.Values);

        // Above a single column every title is as wide as the header, so only a digit suggests that the header is a mistyped value.
        int rivalFilled = Math.Max(sample[index].Cells.Any(cell => cell.Any(char.IsDigit)) && isHeader ? 1 : 2, sample[index].Filled);
        bool hasRival = sample.Take(index).Any(row => choice.IsData(row) || row.Filled >= rivalFilled);
        if (hasRival || (isHeader && sample[index].Cells.Any(CellNumber.IsNumber)))
        {
            string role = isHeader ? "header" : "first of the data";
            _warnings.Add($"{Path}: row {sample[index].Number} is taken as the {role}; if it is not, give --header-row (0 for none).");
        }

        if (isHeader && choice.IsUnits(index + 1))
        {
            string[] units = sample[index + 1].Cells;
            sample[index] = sample[index] with { Cells = [.. sample[index].Cells.Select((name, column) => WithUnit(name, units.ElementAtOrDefault(column)))] };
            sample.RemoveAt(index + 1);
        }

        return (index, isHeader);
    }

    /// <summary>An array has no titles, and a first row of numbers is data even if they count 0, 1, 2.</summary>
    private (int Index, bool IsHeader) FindHeader(ArrayTable array, List<TableRow> sample)
    {
        if (array.Headers is not null)
        {
            return (0, true);
        }

        bool isNumeric = sample[0].Cells.All(cell => CellNumber.IsNumber(cell) || cell is "NaN" or "Inf" or "-Inf");
        return isNumeric && _settings.HeaderRow is null ? (0, false) : FindHeader(sample);
    }

    private static string WithUnit(string name, string? cell)
    {
        string unit = cell?.Trim('(', ')', '[', ']', '-') ?? "";
        string lastWord = name.Split([' ', '_', '(', ')', '[', ']'], StringSplitOptions.RemoveEmptyEntries) is [_, .., var last] ? last : "";
        return unit.Length == 0 || ColumnName.Fold(lastWord) == ColumnName.Fold(unit) ? name : $"{name} ({unit})";
    }

    private string[] HeadersOf(TableRow header, char? delimiter)
    {
        string[] names = header.Cells[..Extent(header)];

        // NumPy writes its header as a comment.
        if (names is ["#", _, ..] && delimiter == ' ')
        {
            names = names[1..];
        }
        else if (names[0].StartsWith("# ", StringComparison.Ordinal))
        {
            names[0] = names[0][2..].TrimStart();
        }

        // A column with a blank header is kept when the header's own delimiters make room for it.
        int width = Math.Min(header.Cells.Length, _ahead.Select(Extent).DefaultIfEmpty().Max());
        return delimiter == ' ' ? names : [.. names, .. Enumerable.Repeat("", Math.Max(0, width - names.Length))];
    }
}
