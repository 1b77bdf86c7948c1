using NeuroStream.Recordings.Hdf5;
using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Nwb;

/// <summary>NWB 2: every ElectricalSeries is a stream.</summary>
internal sealed class NwbFormat : IRecordingFormat
{
    private const string Electrodes = "general/extracellular_ephys/electrodes";

    private static readonly string[] WithoutSeries = ["specifications", "general", "intervals", "units"];

    public bool Recognises(string path) => Hdf5File.Is(path, ".nwb", file => Folder.HasEnding(path, ".nwb") || file.Has(file.Root, "nwb_version"));

    public Recording Open(string path, RecordingOptions options)
    {
        using var file = new Hdf5File(path);
        var catalog = new StreamCatalog("NWB", path, options);
        foreach (var (name, group) in Groups(file, catalog))
        {
            catalog.Optional(() => AddStream(file, catalog, name, group));
        }

        if (catalog.Streams.Count == 0 && catalog.Warnings.Count == 0)
        {
            throw new InputException($"{path} holds no NWB 2 ElectricalSeries; open the file that has the raw signal.");
        }

        return catalog.Open();
    }

    private static IEnumerable<(string Path, IH5Group Group)> Groups(Hdf5File file, StreamCatalog catalog) =>
        file.Groups((path, _) => !WithoutSeries.Contains(path), catalog);

    private static void AddStream(Hdf5File file, StreamCatalog catalog, string name, IH5Group series)
    {
        // An extension's subtype has another name, and the same members.
        string? kind = file.Text(series, "neurodata_type");
        var electrodes = kind is null or "SpikeEventSeries" ? null : file.Find<IH5Dataset>(series, "electrodes");
        if ((kind != "ElectricalSeries" && electrodes is null) || file.Find<IH5Dataset>(series, "data") is not { } data)
        {
            return;
        }

        // Time should come first, but some writers put a row for each electrode.
        bool isTransposed = data.Space.Dimensions is [var first, > 1024 and var second] && second > first
            && electrodes?.Space.Dimensions is [var count] && count == first;
        int timeAxis = isTransposed ? 1 : 0;
        using var listed = file.Array(series, "data", timeAxis)!;
        var clock = new SeriesClock(file, series, name);
        string path = file.Path;
        Hdf5Array? FindAgain(Hdf5File again) =>
            Groups(again, again.Unreported).FirstOrDefault(found => found.Path == name).Group is { } group ? again.Array(group, "data", timeAxis) : null;
        catalog.Streams.Add(new(name, (int)listed.Columns, listed.WholeRows, clock.RateHz, () =>
        {
            using var array = file.Array(series, "data", timeAxis)!;
            var type = Hdf5Signal.Check(path, array, catalog.Warnings);
            if (isTransposed)
            {
                catalog.Warnings.Add($"{name} has a row for each electrode; reading it as channels by time.");
            }

            var timeline = clock.Read(array.WholeRows, catalog.Warnings);
            catalog.Optional(() => NwbIntervals.Read(file, catalog, clock));
            var channels = Describe(file, catalog, series, array, type);
            catalog.Optional(() => channels = NwbGeometry.Place(
                channels, Hdf5Table.ReadColumn(file, series, "electrodes"), column => Hdf5Table.ReadColumn(file, file.Root, $"{Electrodes}/{column}"),
                name.StartsWith("acquisition", StringComparison.Ordinal), catalog.WarnOfGeometry));
            return new(channels, type.Format, timeline, () => new Hdf5Signal(path, FindAgain));
        }));
    }

    /// <summary>Volts = value × conversion × channel_conversion + offset.</summary>
    private static ChannelInfo[] Describe(Hdf5File file, StreamCatalog catalog, IH5Group series, Hdf5Array data, StoredType type)
    {
        double unit = file.Text(data.Dataset, "unit")?.ToLowerInvariant() switch
        {
            null or "volts" or "volt" or "v" => 1e6,
            "millivolts" or "millivolt" or "mv" => 1e3,
            "microvolts" or "microvolt" or "uv" or "µv" or "μv" => 1,
            _ => double.NaN,
        };
        double step = unit * (file.Number(data.Dataset, "conversion") ?? 1), offsetUv = unit * (file.Number(data.Dataset, "offset") ?? 0);
        using var factors = file.Array(series, "channel_conversion");
        if (factors is not null && factors.WholeRows != data.Columns)
        {
            throw new InputException($"{file.Path}: channel_conversion has {factors.WholeRows} values for {data.Columns} channels; correct the file.");
        }

        if (!type.IsFloat && step == 1e6 && factors is null)
        {
            // PyNWB writes a conversion of 1 when it is given none.
            step = catalog.AssumeScale(1e6, "1 V a step, as the default conversion of 1 says");
        }

        string[] names = [];
        catalog.Optional(() => names = ChannelNames(file, series));
        return
        [
            .. Enumerable.Range(0, (int)data.Columns).Select(column =>
            {
                string name = names.Length == data.Columns ? names[column] : $"CH{column + 1}";
                double scale = catalog.StoredScale(step * (factors?.Number(column) ?? 1), name);
                return new ChannelInfo(name, scale, (double.IsNaN(offsetUv) ? 0 : offsetUv) + (scale * type.Zero));
            }),
        ];
    }

    private static string[] ChannelNames(Hdf5File file, IH5Group series)
    {
        string[]? rows = Hdf5Table.ReadColumn(file, series, "electrodes");
        string[]? names = Hdf5Table.ReadColumn(file, file.Root, $"{Electrodes}/channel_name")
            ?? Hdf5Table.ReadColumn(file, file.Root, $"{Electrodes}/label") ?? Hdf5Table.ReadColumn(file, file.Root, $"{Electrodes}/id");
        var named = (rows ?? []).Select(row => int.TryParse(row, out int index) ? names?.ElementAtOrDefault(index) : null);
        return [.. named.OfType<string>().Where(name => name.Length > 0).Distinct()];
    }
}
