using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>One sheet of an Excel workbook, with its numbers written as text with a decimal point.</summary>
internal static class WorkbookRows
{
    private const long MaxSheetBytes = 4L << 30;
    private const long MaxOtherPartBytes = 128 << 20;

    public static bool Recognises(Stream stream)
    {
        Span<byte> head = stackalloc byte[4];
        stream.Position = 0;
        return stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) == head.Length && head is [0x50, 0x4B, 3, 4] or [0xD0, 0xCF, 0x11, 0xE0];
    }

    public static IEnumerable<TableRow> Read(Stream stream, string path, string? sheet, Action<string> warn)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var book = Guarded(path, () => OpenSheet(stream, path, sheet, warn));
        for (long number = 1; Guarded(path, () => book.Read() ? Cells(book) : null) is { } cells; number++)
        {
            yield return new(number, cells);
        }
    }

    private static IExcelDataReader OpenSheet(Stream stream, string path, string? sheet, Action<string> warn)
    {
        CheckSizes(stream, path);
        stream.Position = 0;
        var book = ExcelReaderFactory.CreateReader(stream, new ExcelReaderConfiguration { LeaveOpen = true });
        var sheets = new List<(string Name, bool IsUsed)>();
        do
        {
            sheets.Add((book.Name, book.FieldCount > 0 && book.VisibleState is null or "visible"));
        }
        while (book.NextResult());

        int index = sheet is null
            ? Math.Max(0, sheets.FindIndex(candidate => candidate.IsUsed))
            : sheets.FindIndex(candidate => sheet.Equals(candidate.Name, StringComparison.OrdinalIgnoreCase));
        string names = string.Join(", ", sheets.Select(candidate => candidate.Name));
        if (index < 0)
        {
            throw new InputException($"{path}: there is no sheet \"{sheet}\"; give --sheet one of {names}.");
        }

        if (sheet is null && sheets.Count(candidate => candidate.IsUsed) > 1)
        {
            warn($"{path}: reading the sheet \"{sheets[index].Name}\" of {names}; choose another with --sheet.");
        }

        book.Reset();
        for (int skipped = 0; skipped < index; skipped++)
        {
            book.NextResult();
        }

        return book;
    }

    // Sheets are streamed, but shared strings and styles are held whole.
    private static void CheckSizes(Stream stream, string path)
    {
        stream.Position = 0;
        if (stream.ReadByte() != 'P')
        {
            return;
        }

        using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        foreach (var part in zip.Entries)
        {
            long limit = part.FullName.Contains("worksheets/", StringComparison.OrdinalIgnoreCase) ? MaxSheetBytes : MaxOtherPartBytes;
            if (part.Length > limit)
            {
                throw new InputException($"{path}: {part.FullName} unpacks to more than the limit of {limit >> 20} MiB; save the sheet as CSV.");
            }
        }
    }

    private static string[] Cells(IExcelDataReader book) =>
    [
        .. Enumerable.Range(0, Math.Min(book.FieldCount, TableReader.MaxColumns)).Select(column => book.GetValue(column) switch
        {
            null => "",
            bool flag => flag ? "TRUE" : "FALSE",
            DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture),
            var value => TableReader.Trim(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
        }),
    ];

    // The library reports a damaged workbook through whichever exception its parsers happen to throw.
    private static T Guarded<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException(
                $"{path}: not a readable Excel workbook ({error.Message.TrimEnd('.')}); save it as .xlsx or CSV, without a password.", error);
        }
    }
}
