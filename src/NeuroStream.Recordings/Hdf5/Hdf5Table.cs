using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Hdf5;

/// <summary>Reads HDF5 tables as columns of text, which is how markers keep their attributes.</summary>
internal static class Hdf5Table
{
    private const int MaxRows = 1_000_000;
    private const int MaxCells = 5_000_000;
    private const int MaxBytes = 256 << 20;

    /// <summary>The numeric and text columns of a compound array, by name; null if there is no such array.</summary>
    public static Dictionary<string, string[]>? ReadCompound(Hdf5File file, IH5Group group, string path)
    {
        using var array = file.Array(group, path);
        if (array is not { Element.Class: H5DataTypeClass.Compound })
        {
            return null;
        }

        var members = file.Guard(path, () => array.Dataset.Type.Compound.Members
            .Select(member => (member.Name, member.Offset, Element: Hdf5Element.Of(member.Type)))
            .Where(member => member.Element.IsNumber || member.Element.IsText)
            .Where(member => member is { Offset: >= 0, Element.Size: > 0 } && member.Element.Size <= array.Element.Size - member.Offset)
            .DistinctBy(member => member.Name).ToList());
        int rows = CountRows(file, array, members.Count);
        var columns = members.ToDictionary(member => member.Name, _ => new string[rows]);
        for (int row = 0; row < rows; row++)
        {
            foreach (var (name, offset, element) in members)
            {
                columns[name][row] = element.Text(array.RowsFrom(row)[offset..]);
            }
        }

        return columns;
    }

    /// <summary>An array of single numbers or texts; null if there is none, or it holds something else.</summary>
    public static string[]? ReadColumn(Hdf5File file, IH5Group group, string path)
    {
        if (file.Find<IH5Dataset>(group, path) is not { Space.Rank: 1 } dataset)
        {
            return null;
        }

        using var array = file.Array(group, path)!;
        int rows = CountRows(file, array, 1);
        if (array.Element.Class == H5DataTypeClass.VariableLength)
        {
            bool isText = dataset.Type.VariableLength.BaseType.Size == 1;
            return !isText ? null : rows == 0 ? [] : [.. file.Guard(path, () => dataset.Read<string?[]>()).Select(text => text ?? "")];
        }

        return array.Element.IsNumber || array.Element.IsText
            ? [.. Enumerable.Range(0, rows).Select(row => array.Element.Text(array.RowsFrom(row)))]
            : null;
    }

    /// <summary>A marker for each row whose start is a time, with all its cells as attributes.</summary>
    public static void AddMarkers(
        StreamCatalog catalog, MarkerKind kind, string table, Dictionary<string, string[]> columns, string start, Func<double, long?> sampleAt)
    {
        if (!columns.TryGetValue(start, out string[]? starts))
        {
            catalog.Warnings.Add($"Leaving out {table}, which has no column {start}.");
            return;
        }

        List<string> skipped = [];
        for (int row = 0; row < starts.Length; row++)
        {
            if (MarkerList.Number(starts[row]) is { } seconds && sampleAt(seconds) is { } sample)
            {
                var cells = columns.Where(column => row < column.Value.Length).ToDictionary(column => column.Key, column => column.Value[row]);
                catalog.Markers.Add(new(sample, kind, kind == MarkerKind.Trial ? "trial" : table) { Attributes = cells });
            }
            else
            {
                skipped.Add($"{row + 1}");
            }
        }

        if (skipped.Count > 0)
        {
            catalog.Warnings.Add($"Leaving out the rows of {table} that have no {start}: {Wording.List(skipped)}.");
        }
    }

    private static int CountRows(Hdf5File file, Hdf5Array array, int columns)
    {
        if (array.WholeRows < array.Rows)
        {
            throw new InputException($"{file.Path}: {array.Name} is cut short; copy the file again.");
        }

        return array.Rows <= MaxRows && array.Rows * columns <= MaxCells && array.Rows * array.RowBytes <= MaxBytes
            ? (int)array.Rows
            : throw new InputException($"{file.Path}: {array.Name} is over the limit of {MaxRows} rows or {MaxCells} cells; give --trials a table.");
    }
}
