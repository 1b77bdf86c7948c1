using System.Globalization;
using NeuroStream.Recordings.Nwb;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Exports;

/// <summary>Builds one of NWB's tables, column by column.</summary>
internal sealed class NwbTable
{
    /// <summary>Begins the description of a column of trials that is ours.</summary>
    public const string MeasuredDescription = "Measured by NeuroStream: ";

    /// <summary>The description of a user's column, with its own name after it.</summary>
    public const string AttributeDescription = "As the experiment gave it, under the name ";

    private const string RenamedPrefix = "recorded_";

    // The list of names must fit an HDF5 attribute.
    private const int MostColumns = 2000;
    private const double LargestExactInteger = 9e15;

    /// <summary>Members of a table in the schema or in PyNWB, which a column would hide.</summary>
    private static readonly string[] s_reserved =
    [
        "id", "name", "description", "colnames", "columns", "tags", "timeseries", "parent", "children", "fields", "namespace",
        "neurodata_type", "object_id", "data_type", "modified", "container_source", OwnNwb.Label, OwnNwb.IsRising,
    ];

    private readonly List<string> _columns = [];

    public NwbTable(string type, string description, IEnumerable<int> ids)
    {
        Group = new H5Group().Typed(type, type == "DynamicTable" ? NwbNode.Common : NwbNode.Core).Described(description);
        Group["id"] = new H5Dataset(ids.Select(id => (long)id).ToArray()).Typed("ElementIdentifiers", NwbNode.Common);
    }

    public H5Group Group { get; }

    /// <summary>A table of spans, which must be in order of their starts.</summary>
    public static NwbTable Intervals(string description, double rateHz, IEnumerable<(long Start, long End)> spans) =>
        new NwbTable("TimeIntervals", description, Enumerable.Range(0, spans.Count()))
            .Numbers("start_time", "Seconds from the first sample.", spans.Select(span => span.Start / rateHz))
            .Numbers("stop_time", "Seconds from the first sample.", spans.Select(span => span.End / rateHz));

    public NwbTable Numbers<T>(string name, string description, IEnumerable<T> values)
        where T : struct => Column(name, description, new H5Dataset(values.ToArray()));

    public NwbTable Texts(string name, string description, IEnumerable<string> values) => Column(name, description, NwbNode.Texts(values));

    public NwbTable Column(string name, string description, H5Dataset values) =>
        Add(name, values.Typed("VectorData", NwbNode.Common).Described(description));

    public NwbTable Add(string name, H5Dataset column)
    {
        Group[name] = column;
        _columns.Add(name);
        Group.Attributes["colnames"] = _columns.ToArray();
        return this;
    }

    /// <summary>Makes the last column ragged, with so many of its values in each row.</summary>
    public NwbTable Ragged(IEnumerable<long> counts)
    {
        string name = _columns[^1];
        ulong end = 0;
        Group[$"{name}_index"] = new H5Dataset(counts.Select(count => end += (ulong)count).ToArray())
            .Typed("VectorIndex", NwbNode.Common)
            .Described($"Where each row of {name} ends.")
            .With("target", new H5ObjectReference((H5Object)Group[name]));
        return this;
    }

    /// <summary>A column for each attribute that any marker has. Add these last.</summary>
    public NwbTable Attributes(IReadOnlyList<Marker> markers)
    {
        string[] keys = [.. markers.SelectMany(marker => marker.Attributes.Keys).Distinct()];
        if (keys.Length > MostColumns)
        {
            throw new InputException($"The events have {keys.Length} different attributes, and a table of NWB holds up to {MostColumns}.");
        }

        HashSet<string> taken = [.. Group.Keys, .. s_reserved];
        foreach (string key in keys)
        {
            string[] cells = [.. markers.Select(marker => marker.Attributes.GetValueOrDefault(key, ""))];
            Column(ExportNames.Take(ColumnName(key, taken), taken), AttributeDescription + key, Typed(cells));
        }

        return this;
    }

    private static string ColumnName(string key, HashSet<string> taken)
    {
        string name = string.Concat(key.Take(200).Select(letter => letter is '/' or '\\' or ':' || char.IsControl(letter) ? '_' : letter));

        // Readers take a name that ends so for the index of another column.
        name = name.EndsWith("_index", StringComparison.Ordinal) ? name + "_" : name;
        return name is "" or "." || taken.Contains(name) ? RenamedPrefix + name : name;
    }

    /// <summary>Numbers if every cell is one or is blank, and otherwise the text as it is.</summary>
    private static H5Dataset Typed(string[] cells)
    {
        double?[] numbers = [.. cells.Select(cell => cell is "" or "NaN" or "nan" or "NA" ? double.NaN : Number(cell))];
        if (Array.Exists(numbers, number => number is null) || Array.TrueForAll(numbers, number => number is double.NaN))
        {
            return NwbNode.Texts(cells);
        }

        return Array.TrueForAll(cells, cell => long.TryParse(cell, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _))
            ? new(Array.ConvertAll(numbers, number => (long)number!))
            : new(Array.ConvertAll(numbers, number => number!.Value));
    }

    /// <summary>Null for a label such as 007, and for one with more digits than a number keeps.</summary>
    private static double? Number(string cell) =>
        cell is not ['0', >= '0' and <= '9', ..] && MarkerList.Number(cell) is { } number && Math.Abs(number) < LargestExactInteger
            ? number
            : null;
}
