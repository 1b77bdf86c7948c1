using NeuroStream.Recordings.Hdf5;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Nwb;

/// <summary>The tables under /intervals. Rows of trials become trials, and those of the others notes named after their table.</summary>
internal static class NwbIntervals
{
    private const string IndexEnding = "_index";

    public static void Read(Hdf5File file, StreamCatalog catalog, SeriesClock clock)
    {
        bool isOwn = OwnNwb.Is(file);
        foreach (var table in (file.Find<IH5Group>(file.Root, "intervals") is { } tables ? file.Children(tables, catalog) : []).OfType<IH5Group>())
        {
            if (isOwn && OwnNwb.TryRead(file, table, catalog, clock))
            {
                continue;
            }

            var kind = table.Name == "trials" ? MarkerKind.Trial : MarkerKind.Note;
            Hdf5Table.AddMarkers(catalog, kind, table.Name, ReadColumns(file, table, catalog), "start_time", clock.SampleAt);
        }
    }

    public static Dictionary<string, string[]> ReadColumns(Hdf5File file, IH5Group table, StreamCatalog catalog)
    {
        var names = file.Children(table, catalog).Select(child => child.Name).ToHashSet();
        Dictionary<string, string[]> columns = [];
        bool IsIndex(string name) => name.EndsWith(IndexEnding, StringComparison.Ordinal) && names.Contains(name[..^IndexEnding.Length]);
        foreach (string name in names.Where(name => !IsIndex(name)))
        {
            catalog.Optional(() =>
            {
                if (Hdf5Table.ReadColumn(file, table, name) is { } cells)
                {
                    columns[name] = Hdf5Table.ReadColumn(file, table, name + IndexEnding) is { } ends ? Join(cells, ends) : cells;
                }
            });
        }

        return columns;
    }

    /// <summary>A ragged column has any number of values in a row, and an index of where each row ends.</summary>
    private static string[] Join(string[] cells, string[] ends)
    {
        string[] rows = new string[ends.Length];
        for (int row = 0, start = 0, end; row < rows.Length; row++, start = end)
        {
            end = int.TryParse(ends[row], out int stated) ? Math.Clamp(stated, start, cells.Length) : start;
            rows[row] = string.Join(';', cells[start..end]);
        }

        return rows;
    }
}
