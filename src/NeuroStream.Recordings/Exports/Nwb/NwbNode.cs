using PureHDF;

namespace NeuroStream.Recordings.Exports;

/// <summary>The typed groups and datasets of NWB. Each is a new instance, since PureHDF links one that it meets twice.</summary>
internal static class NwbNode
{
    public const string Core = "core";
    public const string Common = "hdmf-common";

    public static T Typed<T>(this T node, string type, string space = Core)
        where T : H5Object => node.With("neurodata_type", type).With("namespace", space).With("object_id", Guid.NewGuid().ToString());

    public static T With<T>(this T node, string attribute, object value)
        where T : H5Object
    {
        node.Attributes[attribute] = value is string text ? Storable(text) : value;
        return node;
    }

    public static T Described<T>(this T node, string description)
        where T : H5Object => node.With("description", description);

    public static H5Dataset Text(string text) => new(Storable(text));

    public static H5Dataset Texts(IEnumerable<string> texts) => new(texts.Select(Storable).ToArray());

    public static H5Dataset Time(DateTimeOffset time) => Text(Iso(time));

    public static string Iso(DateTimeOffset time) =>
        time.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffffzzz", System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>Rows of a table that has been added to the file before it.</summary>
    public static H5Dataset Region(IEnumerable<int> rows, H5Group table, string description) => new H5Dataset(rows.ToArray())
        .Typed("DynamicTableRegion", Common).Described(description).With("table", new H5ObjectReference(table));

    // HDF5's text ends at a zero.
    private static string Storable(string text) => text.Replace('\0', ' ');
}
