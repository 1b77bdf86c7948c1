using System.Reflection;
using System.Runtime.ExceptionServices;
using NeuroStream.Recordings.Nwb;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Exports;

/// <summary>
/// An NWB 2.7 file as it is put together. PureHDF writes members in the order in which they were added, and corrupts a
/// reference to one that it has not yet written, so the electrodes come first.
/// </summary>
internal sealed class NwbDocument
{
    private readonly H5File _file = new H5File().Typed("NWBFile").With("nwb_version", "2.7.0");
    private readonly List<IChunkedArray> _arrays = [];

    public NwbDocument(StreamInfo stream, NwbDetails details)
    {
        var general = GroupAt("general");
        general["source_script"] = NwbNode.Text($"Exported by NeuroStream {Product.Version}.").With("file_name", OwnNwb.Script);
        GroupAt("general/devices")["amplifier"] = new H5Group().Typed("Device").Described(details.Device);
        Electrodes = AddElectrodes(stream.Channels, details.Location);
        details.AddTo(_file, general);
        foreach (string path in (string[])["acquisition", "analysis", "processing", "stimulus/presentation", "stimulus/templates"])
        {
            GroupAt(path);
        }

        _file["identifier"] = NwbNode.Text(Guid.NewGuid().ToString());
        _file["file_create_date"] = NwbNode.Texts([NwbNode.Iso(DateTimeOffset.Now)]);
    }

    /// <summary>With a row for each channel. More columns may be added.</summary>
    public NwbTable Electrodes { get; }

    public void Add(string path, H5Object member)
    {
        int slash = path.LastIndexOf('/');
        (slash < 0 ? _file : GroupAt(path[..slash]))[path[(slash + 1)..]] = member;
    }

    /// <summary>Has <see cref="Save"/> check that the array was filled.</summary>
    public IChunkedArray Expect(IChunkedArray array)
    {
        _arrays.Add(array);
        return array;
    }

    /// <summary>Writes the structure, has the long arrays filled, and only then writes the signature that makes it HDF5.</summary>
    public void Save(string path, Action<H5NativeWriter> fill)
    {
        using var stream = new FileStream(path, FileMode.Create, FileAccess.ReadWrite, FileShare.None, 1 << 16);
        try
        {
            // Disposing of the writer completes the file, so it must not happen after a fault.
            var writer = _file.BeginWrite(stream, new(PreferCompactDatasetLayout: false));
            fill(writer);
            _arrays.ForEach(array => array.RequireWhole());
            writer.Dispose();
        }
        catch (TargetInvocationException error)
        {
            // PureHDF calls itself by reflection, which would hide a full disk.
            ExceptionDispatchInfo.Throw(error.GetBaseException());
        }

        stream.Flush(flushToDisk: true);
    }

    private NwbTable AddElectrodes(IReadOnlyList<ChannelInfo> channels, string location)
    {
        bool hasSites = channels.Any(channel => channel.Site is not null);
        string unplaced = hasSites ? "unplaced" : "all_channels";
        string[] groupNames = [.. channels.Select(channel => channel.Site is { } site ? $"shank{site.Shank}" : unplaced)];
        var holder = GroupAt("general/extracellular_ephys");
        foreach (string name in groupNames.Distinct())
        {
            var group = new H5Group().Typed("ElectrodeGroup").With("location", location)
                .Described(name == unplaced ? "Channels whose places are not known." : "The sites of one shank or tetrode.");
            group["device"] = new H5SoftLink("/general/devices/amplifier");
            holder[name] = group;
        }

        var table = new NwbTable("DynamicTable", "A row for each channel, in the recording's order.", Enumerable.Range(0, channels.Count))
            .Texts("location", "Where in the brain the electrode is.", channels.Select(_ => location))
            .Column("group", "The electrode's shank.", new(groupNames.Select(name => new H5ObjectReference((H5Object)holder[name])).ToArray()))
            .Texts("group_name", "The name of the electrode's shank.", groupNames)
            .Texts("channel_name", "The channel's name in the recording.", ExportNames.Distinct(channels.Select(channel => channel.Name)))
            .Numbers(OwnNwb.IsConnected, "0 for an input with no electrode on it.", channels.Select(channel => channel.IsConnected));
        if (hasSites)
        {
            table.Numbers("rel_x", "Micrometres across the probe.", channels.Select(channel => channel.Site?.XUm ?? double.NaN));
            table.Numbers("rel_y", "Micrometres along the probe.", channels.Select(channel => channel.Site?.YUm ?? double.NaN));
        }

        if (channels.Any(channel => channel.SampleShift != 0))
        {
            table.Numbers("inter_sample_shift", "How late in each raw frame it is sampled, in samples.", channels.Select(channel => channel.SampleShift));
        }

        holder["electrodes"] = table.Group;
        return table;
    }

    private H5Group GroupAt(string path)
    {
        H5Group group = _file;
        foreach (string name in path.Split('/'))
        {
            group.TryAdd(name, new H5Group());
            group = (H5Group)group[name];
        }

        return group;
    }
}
