using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>Finds what separates a text table's cells, from its first rows.</summary>
internal static class DelimiterChoice
{
    /// <param name="sample">The first rows that hold anything, when split at a delimiter.</param>
    /// <param name="path">For messages.</param>
    /// <param name="decimalMark">What the user said.</param>
    public static char Choose(Func<char, List<TableRow>> sample, string path, char? decimalMark)
    {
        var lines = TrySample(sample, DelimitedRows.None);
        if (lines is [{ Cells: [var first] }, ..] && first.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && first.Length <= 5)
        {
            return first.Length == 5 ? first[4] : '\t';
        }

        // The right delimiter leaves the most text in whole numbers: "1,5;2,5" split at its commas leaves "5;2".
        var (delimiter, rows) = "\t;|,".Select(candidate => (candidate, Rows: TrySample(sample, candidate)))
            .Where(split => MostlySplit(split.Rows))
            .OrderByDescending(split => Body(split.Rows).SelectMany(row => row.Cells).Where(CellNumber.IsNumber).Sum(cell => cell.Length))
            .FirstOrDefault();
        if (rows is null)
        {
            return IsAligned(TrySample(sample, ' ')) ? ' ' : Fallback(sample);
        }

        return delimiter == ',' && decimalMark != '.' && IsOneColumn(lines, rows, path, decimalMark) ? DelimitedRows.None : delimiter;
    }

    /// <summary>The later half of a sample, which titles do not reach.</summary>
    public static List<TableRow> Body(List<TableRow> rows) => rows[(rows.Count / 2)..];

    private static bool MostlySplit(List<TableRow> rows) => rows.Count > 0 && 2 * Body(rows).Count(row => row.Cells.Length > 1) >= Body(rows).Count;

    // A delimiter that fails on a quote is tried again here, so that its error reaches the user.
    private static char Fallback(Func<char, List<TableRow>> sample)
    {
        foreach (char candidate in "\t;,")
        {
            _ = sample(candidate);
        }

        return DelimitedRows.None;
    }

    private static List<TableRow> TrySample(Func<char, List<TableRow>> sample, char delimiter)
    {
        try
        {
            return sample(delimiter);
        }
        catch (InputException)
        {
            return [];
        }
    }

    // Columns set apart by spaces, as NumPy, MATLAB and R write them.
    private static bool IsAligned(List<TableRow> rows)
    {
        var body = Body(rows);
        return body is [{ Filled: > 1 and var width }, ..] && body.All(row => row.Filled == width)
            && (body.All(row => row.Cells.All(cell => cell.Length == 0 || CellNumber.IsNumber(cell) || TrialAttributes.IsMissing(cell)))
                || rows.Any(row => row.Filled == width && !row.Cells.Any(CellNumber.IsNumber)));
    }

    // "1,5" is one number or two cells, and only a header can tell which.
    private static bool IsOneColumn(List<TableRow> lines, List<TableRow> split, string path, char? decimalMark)
    {
        if (lines.Count != split.Count || split.Any(row => row.Cells.Length > 2 && row.Cells.All(CellNumber.IsNumber)))
        {
            return false;
        }

        int header = lines.FindLastIndex(line => !CellNumber.TryParse(line.Cells[0], ',', out _));
        if (header >= 0)
        {
            return header < lines.Count - 1 && split[header].Cells.Length == 1;
        }

        var example = split.First(row => row.Cells.Length > 1);
        return decimalMark == ',' ? true : throw new InputException(
            $"{path}: row {example.Number}, column 1: \"{string.Join(',', example.Cells)}\" may be one number or two cells; "
            + "say which with --decimal comma or --decimal point.");
    }
}
