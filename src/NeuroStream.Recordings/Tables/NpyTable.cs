using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>A NumPy array as a table: a vector is a column, a matrix has its own rows, and records have named columns.</summary>
internal static partial class NpyTable
{
    private const int MaxBytes = 256 << 20;

    public static ArrayTable Read(Stream stream, string path)
    {
        if (stream.Length > MaxBytes)
        {
            throw new InputException($"{path} is over the limit of {MaxBytes >> 20} MiB for a NumPy table; split it, or save it as CSV.");
        }

        byte[] bytes = new byte[stream.Length];
        stream.Position = 0;
        stream.ReadExactly(bytes);
        if (NpyFile.ReadHeader(bytes) is not var (start, header) || Shape().Match(header) is not { Success: true } shape)
        {
            throw new InputException($"{path}: the array's header is damaged, or its shape is not one or two dimensions; save it again.");
        }

        var (names, types) = Fields(header, path);
        int rows = int.Parse(shape.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
        int columns = shape.Groups[2].Success ? int.Parse(shape.Groups[2].ValueSpan, CultureInfo.InvariantCulture) : 1;
        long itemBytes = types.Sum(type => (long)type.Bytes);
        if (start + ((double)rows * columns * itemBytes) != bytes.Length)
        {
            throw new InputException($"{path}: the file is cut short or has more than its header says ({rows} by {columns}); copy or save it again.");
        }

        if (columns == 0 || (names is not null && Math.Min(rows, columns) > 1))
        {
            throw new InputException($"{path}: an array of {rows} by {columns} is no table; save one record or row for each trial.");
        }

        if (names is not null || rows == 1)
        {
            (rows, columns) = (rows * columns, 1);
        }

        bool isByColumn = header.Contains("'fortran_order': True", StringComparison.Ordinal);
        return new(names, rows, row => [.. Enumerable.Range(0, columns).SelectMany(column => Item(row, column))]);

        IEnumerable<string> Item(int row, int column)
        {
            int at = (int)(start + (itemBytes * (isByColumn ? (column * rows) + row : (row * columns) + column)));
            foreach (var type in types)
            {
                yield return Cell(type, bytes.AsSpan(at, type.Bytes));
                at += type.Bytes;
            }
        }
    }

    private static (string[]? Names, NpyType[] Types) Fields(string header, string path)
    {
        if (NpyFile.PlainType(header) is { } plain)
        {
            return (null, [plain]);
        }

        var record = Record().Match(header);
        NpyType[] types = [.. record.Groups["type"].Captures.Select(type => NpyType.Parse(type.Value)).OfType<NpyType>()];
        return record.Success && types.Length == record.Groups["type"].Captures.Count
            ? ([.. record.Groups["name"].Captures.Select(name => name.Value)], types)
            : throw new InputException(
                $"{path}: the array holds Python objects or another type that is not read; save little-endian numbers or fixed-width text, or CSV.");
    }

    private static string Cell(NpyType type, ReadOnlySpan<byte> item) => type.Kind switch
    {
        'f' => ArrayTable.Cell(NpyType.Real(item)),
        'S' or 'U' => type.Text(item),
        _ => type.Integer(item).ToString(CultureInfo.InvariantCulture),
    };

    [GeneratedRegex(@"'shape'\s*:\s*\(\s*([0-9]{1,9})L?\s*,\s*(?:([0-9]{1,9})L?\s*,?\s*)?\)")]
    private static partial Regex Shape();

    [GeneratedRegex(@"'descr'\s*:\s*\[(\('(?<name>[^']*)',\s*'(?<type>[^']*)'\),?\s*)+\]")]
    private static partial Regex Record();
}
