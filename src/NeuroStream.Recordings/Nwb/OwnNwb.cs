using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Hdf5;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Nwb;

/// <summary>Reads the tables of a file that we exported as the gaps, trials, notes and edges that they were made from.</summary>
internal static class OwnNwb
{
    public const string Script = "neurostream";
    public const string IsConnected = "is_connected";
    public const string Trials = "trials";
    public const string Notes = "notes";
    public const string Edges = "digital_edges";
    public const string Invalid = "invalid_times";
    public const string Unusable = "unusable_times";
    public const string GapTag = "gap";
    public const string Label = "event_name";
    public const string IsRising = "is_rising";

    public static bool Is(Hdf5File file) =>
        file.Find<IH5Dataset>(file.Root, "general/source_script") is { } script && file.Text(script, "file_name") == Script;

    /// <summary>The rows of a series at this rate that only fill gaps.</summary>
    public static IEnumerable<ExportedGap> Gaps(Hdf5File file, StreamCatalog catalog, double rateHz)
    {
        if (file.Find<IH5Group>(file.Root, $"intervals/{Invalid}") is not { } table)
        {
            return [];
        }

        var columns = NwbIntervals.ReadColumns(file, table, catalog);
        string[] Column(string name) => columns.GetValueOrDefault(name, []);

        // A slower series has lost the rows whose times lie in the gap. The margin is for the rounding of the times.
        long Row(string seconds) => (long)Math.Ceiling(((MarkerList.Number(seconds) ?? 0) * rateHz) - 1e-4);
        List<ExportedGap> gaps = [];
        foreach (var (start, stop, _) in Column("start_time").Zip(Column("stop_time"), Column("tags")).Where(row => row.Third == GapTag))
        {
            if (gaps is [.., var last] && last.EndSample == Row(start))
            {
                gaps[^1] = last with { EndSample = Row(stop) };
            }
            else if (Row(stop) > Row(start))
            {
                gaps.Add(new(Row(start), Row(stop)));
            }
        }

        return gaps;
    }

    /// <returns>False for a table that someone else has added.</returns>
    public static bool TryRead(Hdf5File file, IH5Group table, StreamCatalog catalog, SeriesClock clock)
    {
        if (table.Name is not (Trials or Notes or Edges))
        {
            return table.Name is Invalid or Unusable;
        }

        var columns = NwbIntervals.ReadColumns(file, table, catalog);
        var attributes = AttributeColumns(file, table, columns);
        string? Cell(string name, int row) => columns.GetValueOrDefault(name)?.ElementAtOrDefault(row);
        for (int row = 0; Cell("start_time", row) is { } start; row++)
        {
            var kind = table.Name switch
            {
                Trials => MarkerKind.Trial,
                Notes => MarkerKind.Note,
                _ => Cell(IsRising, row) == "1" ? MarkerKind.TtlRise : MarkerKind.TtlFall,
            };
            var marker = new Marker(clock.SampleAt(MarkerList.Number(start) ?? double.NaN) ?? -1, kind, Cell(Label, row) ?? "trial");
            var cells = attributes.Where(pair => Cell(pair.Value, row) is not (null or "" or "NaN")).ToDictionary(pair => pair.Key, pair => Cell(pair.Value, row)!);
            catalog.Markers.Add(cells.Count == 0 ? marker : marker with { Attributes = cells });
        }

        return true;
    }

    /// <summary>The column of each attribute. What we measured is left out, since it is measured again, and what others added is kept.</summary>
    private static Dictionary<string, string> AttributeColumns(Hdf5File file, IH5Group table, Dictionary<string, string[]> columns)
    {
        Dictionary<string, string> found = [];
        foreach (string name in columns.Keys.Except(["id", "start_time", "stop_time", Label, IsRising]))
        {
            string description = file.Text(file.Find<IH5Dataset>(table, name)!, "description") ?? "";
            if (description.StartsWith(NwbTable.AttributeDescription, StringComparison.Ordinal))
            {
                found[description[NwbTable.AttributeDescription.Length..]] = name;
            }
            else if (!description.StartsWith(NwbTable.MeasuredDescription, StringComparison.Ordinal))
            {
                found.TryAdd(name, name);
            }
        }

        return found;
    }
}
