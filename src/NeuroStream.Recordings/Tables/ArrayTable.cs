using System.Globalization;

namespace NeuroStream.Recordings.Tables;

/// <summary>A table from an array file, with its numbers written as text with a decimal point.</summary>
/// <param name="Headers">Null where the file does not name the columns; the first row may still do so.</param>
/// <param name="RowCount">Without the headers.</param>
/// <param name="Row">The cells of a row, from 0.</param>
internal sealed record ArrayTable(string[]? Headers, int RowCount, Func<int, string[]> Row)
{
    /// <summary>Null for a file of another kind.</summary>
    public static ArrayTable? Read(Stream stream, string path, string? variable, Action<string> warn)
    {
        byte[] head = new byte[Matlab.MatFile.HeaderBytes];
        stream.Position = 0;
        Array.Resize(ref head, stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
        if (NpyFile.HasMagic(head))
        {
            return NpyTable.Read(stream, path);
        }

        return Matlab.MatFile.HasHeader(head) ? MatTable.Read(path, variable, warn) : null;
    }

    /// <summary>A single-precision 0.1 is written as 0.1, and not as the double that it widens to.</summary>
    public static string Cell(double value)
    {
        if (!double.IsFinite(value))
        {
            return double.IsNaN(value) ? "NaN" : $"{(value < 0 ? "-" : "")}Inf";
        }

        string exact = value.ToString(CultureInfo.InvariantCulture), single = ((float)value).ToString(CultureInfo.InvariantCulture);
        return (float)value == value && exact.Length > 12 && single.Length <= 7 && !double.IsInteger(value) ? single : exact;
    }

    /// <summary>The headers are row 0, so that the rows have the numbers that MATLAB gives them.</summary>
    public IEnumerable<TableRow> Rows()
    {
        var rows = Enumerable.Range(0, RowCount).Select(row => new TableRow(row + 1, Array.ConvertAll(Row(row), TableReader.Trim)));
        return Headers is null ? rows : rows.Prepend(new(0, Headers));
    }
}
