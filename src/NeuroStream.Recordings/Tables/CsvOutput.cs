using System.Globalization;
using System.Text;

namespace NeuroStream.Recordings.Tables;

/// <summary>Writes CSV in which text cannot become a spreadsheet formula and numbers stay numbers.</summary>
internal sealed class CsvOutput(TextWriter writer) : IDisposable
{
    private bool _rowIsOpen;

    /// <summary>UTF-8 with no byte-order mark. An existing file is an error.</summary>
    public static CsvOutput Create(string path) =>
        new(new StreamWriter(new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read), new UTF8Encoding(false), 1 << 16));

    /// <summary>One cell's text: behind an apostrophe if a spreadsheet would run it, and in quotes if it holds a delimiter.</summary>
    public static string Escape(string text)
    {
        var start = text.AsSpan().TrimStart();
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value);
        if (!isNumber && (start is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', _, ..] || text is ['\t' or '\r', ..]))
        {
            text = "'" + text;
        }

        // A spreadsheet set to semicolons or tabs would otherwise start a new cell there.
        bool needsQuotes = text.AsSpan().ContainsAny(',', ';', '\t') || text.AsSpan().ContainsAny('"', '\r', '\n');
        return needsQuotes ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    public CsvOutput Text(string? text) => Cell(Escape(text ?? ""));

    public CsvOutput Texts(params IEnumerable<string?> texts)
    {
        foreach (string? text in texts)
        {
            Text(text);
        }

        return this;
    }

    public CsvOutput Integer(long? value) => value is { } number ? Formatted(number, null) : Cell("");

    /// <summary>A blank cell for null, NaN or infinity.</summary>
    public CsvOutput Number(double? value, string? format = null) => value is { } number && double.IsFinite(number) ? Formatted(number, format) : Cell("");

    public void EndRow()
    {
        writer.Write('\n');
        _rowIsOpen = false;
    }

    /// <summary>A whole row of text, such as the header.</summary>
    public void Row(params IEnumerable<string?> texts) => Texts(texts).EndRow();

    public void Dispose() => writer.Dispose();

    private CsvOutput Formatted<T>(T value, string? format)
        where T : ISpanFormattable
    {
        Span<char> digits = stackalloc char[48];
        return value.TryFormat(digits, out int length, format, CultureInfo.InvariantCulture)
            ? Cell(digits[..length])
            : Cell(value.ToString(format, CultureInfo.InvariantCulture));
    }

    private CsvOutput Cell(ReadOnlySpan<char> text)
    {
        if (_rowIsOpen)
        {
            writer.Write(',');
        }

        writer.Write(text);
        _rowIsOpen = true;
        return this;
    }
}
