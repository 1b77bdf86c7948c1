using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>Open Ephys binary, before and after 0.6. Every node, experiment and recording under the path gives streams.</summary>
internal sealed class BinaryFormat : IRecordingFormat
{
    private const string DataName = BinaryStream.DataName;

    private static readonly string[] Levels = ["Record Node", "RecordNode", "experiment", "recording"];

    public bool Recognises(string path) => RecordingFolders(path).Any();

    /// <summary>A node that saved only the trial pulses and other inputs is part of the recording of one that saved electrodes.</summary>
    public IEnumerable<string> RecordingsIn(string folder) =>
        IsRecordingFolder(folder) && !(HasElectrodes(folder) is false && RecordNodes.Twins(folder).Any(twin => HasElectrodes(twin) is true))
            ? [folder]
            : [];

    public IEnumerable<string> FilesOf(string path) => RecordingFolders(path).SelectMany(RecordNodes.Twins)
        .SelectMany(twin => Directory.GetFiles(
            twin, "*.npy", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 3 }))
        .Order(StringComparer.Ordinal);

    public Recording Open(string path, RecordingOptions options)
    {
        var catalog = new StreamCatalog("Open Ephys binary", path, options);
        string[] folders = [.. RecordingFolders(path)];
        foreach (string folder in folders)
        {
            catalog.Optional(() =>
            {
                string prefix = folders.Length == 1 ? "" : $"{Path.GetRelativePath(path, folder).Replace('\\', '/')}/";
                var structure = BinaryStructure.Read(folder);
                foreach (var entry in structure.Continuous ?? [])
                {
                    catalog.Optional(() => AddStreams(catalog, new(folder, structure, entry), prefix));
                }
            });
        }

        if (StreamFolderOf(path) is { } opened)
        {
            catalog.Prefers = stream => Folder.IsNamed(opened, stream.Name) || Folder.IsNamed($"{opened}_AUX", stream.Name);
        }

        return catalog.Open();
    }

    public static bool IsRecordingFolder(string folder) => File.Exists(Folder.Resolve(folder, BinaryStructure.FileName));

    /// <summary>Null if the recording's structure is damaged.</summary>
    private static bool? HasElectrodes(string folder)
    {
        try
        {
            return (BinaryStructure.Read(folder).Continuous ?? [])
                .Any(entry => entry.Channels.Any(channel => channel.IsElectrode));
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>The folder of one stream, if the path is that or its continuous.dat.</summary>
    private static string? StreamFolderOf(string path) =>
        Folder.IsNamed(path, DataName) ? Path.GetFullPath(Folder.Parent(path))
        : File.Exists(Folder.Resolve(path, DataName)) ? Path.GetFullPath(path) : null;

    private static IEnumerable<string> RecordingFolders(string path)
    {
        string? holder = Folder.IsNamed(path, BinaryStructure.FileName) ? Folder.Parent(path)
            : StreamFolderOf(path) is { } stream ? Folder.Parent(Folder.Parent(stream)) : null;
        return holder is null ? Under(path, 3) : Under(holder, 0);

        static IEnumerable<string> Under(string folder, int depth) => IsRecordingFolder(folder) ? [folder] : depth == 0 ? [] : Folder.Subfolders(folder)
            .Where(subfolder => Levels.Any(level => Path.GetFileName(subfolder).StartsWith(level, StringComparison.OrdinalIgnoreCase)))
            .SelectMany(subfolder => Under(subfolder, depth - 1));
    }

    private static void AddStreams(StreamCatalog catalog, BinaryStream stream, string prefix)
    {
        var entry = stream.Entry;
        string data = stream.DataPath, name = prefix + entry.FolderName;
        int columns = entry.Channels.Count;
        if (columns == 0 || (entry.NumChannels ?? columns) != columns)
        {
            string structure = Path.Combine(stream.RecordingFolder, BinaryStructure.FileName);
            throw new InputException($"{structure}: {entry.FolderName} has num_channels {entry.NumChannels} and lists {columns}; restore the file.");
        }

        long bytes = stream.DataBytes, frames = stream.FrameCount;
        if (frames == 0)
        {
            catalog.Warnings.Add($"{name} has no samples: its {DataName} is missing or empty.");
        }

        var groups = Enumerable.Range(0, columns).GroupBy(column => entry.Channels[column].IsElectrode).OrderByDescending(group => group.Key).ToList();
        foreach (var group in groups)
        {
            string ending = group == groups[0] ? "" : "_AUX";
            int[] wanted = [.. group];
            catalog.Streams.Add(new(name + ending, wanted.Length, frames, entry.SampleRate, () => Load(wanted))
            {
                IsElectrodes = group.Key,
                FullName = $"{Path.GetFullPath(stream.RecordingFolder)}/{entry.StreamName}/{entry.FolderName}{ending}",
            });
        }

        StreamContent Load(int[] wanted)
        {
            if (frames == 0)
            {
                throw new InputException(
                    $"{data} is missing or holds no whole frame; check that the recording was copied in full.");
            }

            using var counters = BinaryStream.OpenCounters(stream.Folder, []);
            using var seconds = BinaryStream.OpenSeconds(stream.Folder);
            long counted = counters?.Count ?? seconds?.Count ?? 0;
            LayoutCheck.Compare(data, columns, counted, "its clock", catalog.Warnings);
            if (bytes % (columns * sizeof(short)) != 0 || counted > frames)
            {
                catalog.Warnings.Add(Wording.CutShort(data, frames));
            }

            var clock = stream.ReadClock(catalog.Warnings);
            var timeline = clock.Timeline;
            new BinaryEvents(stream, clock, catalog).Read();
            var channels = wanted.Select(column => entry.Channels[column])
                .Select(channel => new ChannelInfo(channel.ChannelName,
                    catalog.StoredScale(channel.MicrovoltsPerStep(catalog.Warnings), channel.ChannelName)));
            var placed = entry.Channels[wanted[0]].IsElectrode
                ? OpenEphysGeometry.Place([.. channels], stream.RecordingFolder, entry.FolderName, entry.SampleRate, catalog.WarnOfGeometry)
                : [.. channels];
            return new(placed, SampleFormat.Integer16, timeline,
                () => new InterleavedReader(data, 0, StoredType.Int16, columns, wanted));
        }
    }
}
