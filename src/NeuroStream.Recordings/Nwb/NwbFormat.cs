using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Hdf5;
using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Nwb;

/// <summary>NWB 2: every ElectricalSeries is a stream.</summary>
internal sealed class NwbFormat : IRecordingFormat
{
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

    public static IEnumerable<(string Path, IH5Group Group)> Groups(Hdf5File file, StreamCatalog catalog) =>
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
        int columns = (int)listed.Columns;
        var scale = new SeriesScale(file, series, listed);
        foreach (var (index, kindOfInput) in Enumerable.Range(0, columns).GroupBy(scale.IsElectrode)
            .OrderByDescending(group => group.Key).Index())
        {
            int[] wanted = [.. kindOfInput];
            catalog.Streams.Add(new(index == 0 ? name : $"{name}_AUX", wanted.Length, listed.WholeRows, clock.RateHz, () => Load(wanted))
            {
                IsElectrodes = kindOfInput.Key,
            });
        }

        StreamContent Load(int[] wanted)
        {
            using var array = file.Array(series, "data", timeAxis)!;
            var type = Hdf5Signal.Check(path, array, catalog.Warnings);
            if (isTransposed)
            {
                catalog.Warnings.Add($"{name} has a row for each electrode; reading it as channels by time.");
            }

            var timeline = clock.Read(array.WholeRows, catalog.Warnings);
            var gapped = timeline.Stretches.Count == 1 && OwnNwb.Is(file)
                ? new GappedRows(array.WholeRows, OwnNwb.Gaps(file, catalog, clock.RateHz), areFilled: true, clock.RateHz, catalog.Warnings)
                : null;
            catalog.Optional(() => NwbIntervals.Read(file, catalog, clock));
            new NwbEvents(name, clock, catalog).Read(file);
            var electrodeRows = new ElectrodeRows(file, series, columns, catalog);
            var channels = scale.Describe(wanted, type, electrodeRows, catalog);
            bool isAsAcquired = name.StartsWith("acquisition", StringComparison.Ordinal);
            catalog.Optional(() => channels = NwbGeometry.Place(
                channels, electrodeRows.RowsOf(wanted), electrodeRows.Column, isAsAcquired, catalog.WarnOfGeometry));
            IFrameReader OpenRows() => wanted.Length == columns
                ? new Hdf5Signal(path, FindAgain)
                : new ColumnsReader(new Hdf5Signal(path, FindAgain), type, columns, wanted);
            return new(channels, type.Format, gapped?.Timeline ?? timeline, () => gapped?.SkipFilling(OpenRows()) ?? OpenRows());
        }
    }
}
