using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>Open Ephys binary, before and after 0.6. Every node, experiment and recording under the path gives streams.</summary>
internal sealed class BinaryFormat : IRecordingFormat
{
    private const string DataName = "continuous.dat";

    private static readonly string[] Levels = ["Record Node", "RecordNode", "experiment", "recording"];

    public bool Recognises(string path) => RecordingFolders(path).Any();

    public IEnumerable<string> RecordingsIn(string folder) => IsRecordingFolder(folder) ? [folder] : [];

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
            catalog.Prefers = stream => stream.Name == Path.GetFileName(opened) || stream.Name == $"{Path.GetFileName(opened)}_AUX";
        }

        return catalog.Open();
    }

    public static bool IsRecordingFolder(string folder) => File.Exists(Path.Combine(folder, BinaryStructure.FileName));

    /// <summary>The folder of one stream, if the path is that or its continuous.dat.</summary>
    private static string? StreamFolderOf(string path) =>
        Path.GetFileName(path) == DataName ? Path.GetFullPath(Folder.Parent(path))
        : File.Exists(Path.Combine(path, DataName)) ? Path.GetFullPath(path) : null;

    private static IEnumerable<string> RecordingFolders(string path)
    {
        string? holder = Path.GetFileName(path) == BinaryStructure.FileName ? Folder.Parent(path)
            : StreamFolderOf(path) is { } stream ? Folder.Parent(Folder.Parent(stream)) : null;
        return holder is null ? Under(path, 3) : Under(holder, 0);

        static IEnumerable<string> Under(string folder, int depth) => IsRecordingFolder(folder) ? [folder] : depth == 0 ? [] : Folder.Subfolders(folder)
            .Where(subfolder => Levels.Any(level => Path.GetFileName(subfolder).StartsWith(level, StringComparison.OrdinalIgnoreCase)))
            .SelectMany(subfolder => Under(subfolder, depth - 1));
    }

    private static void AddStreams(StreamCatalog catalog, BinaryStream stream, string prefix)
    {
        var entry = stream.Entry;
        string data = Path.Combine(stream.Folder, DataName), name = prefix + entry.FolderName;
        int columns = entry.Channels.Count;
        if (columns == 0 || (entry.NumChannels ?? columns) != columns)
        {
            string structure = Path.Combine(stream.RecordingFolder, BinaryStructure.FileName);
            throw new InputException($"{structure}: {entry.FolderName} has num_channels {entry.NumChannels} and lists {columns}; restore the file.");
        }

        long bytes = File.Exists(data) ? DataFile.LengthOf(data) : 0, frames = bytes / (columns * sizeof(short));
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
            using var counters = stream.OpenCounters(catalog.Warnings);
            long counted = counters?.Count ?? 0;
            if (bytes % (columns * sizeof(short)) != 0 || counted > frames)
            {
                catalog.Warnings.Add(Wording.CutShort(data, frames));
            }

            if (counted < frames)
            {
                catalog.Warnings.Add($"There are no sample numbers from frame {counted} on; assuming that no samples were lost there.");
            }

            var timeline = Timeline.Scan(frames, counted, frame => counters!.Integer(frame), entry.SampleRate, catalog.Warnings);
            new BinaryEvents(stream, timeline, catalog).Read();
            var channels = wanted.Select(column => entry.Channels[column])
                .Select(channel => new ChannelInfo(channel.ChannelName, catalog.StoredScale(channel.MicrovoltsPerStep, channel.ChannelName)));
            var placed = entry.Channels[wanted[0]].IsElectrode
                ? OpenEphysGeometry.Place([.. channels], stream.RecordingFolder, entry.FolderName, entry.SampleRate, catalog.WarnOfGeometry)
                : [.. channels];
            return new(placed, SampleFormat.Integer16, timeline, () => new InterleavedReader(data, 0, StoredType.Int16, columns, wanted));
        }
    }
}

/// <summary>One continuous stream of one recording.</summary>
internal sealed record BinaryStream(string RecordingFolder, BinaryStructure Structure, BinaryEntry Entry)
{
    public string Folder => Path.Combine(RecordingFolder, "continuous", Entry.FolderName);

    /// <summary>timestamps.npy held sample numbers until 0.6 and holds seconds since, so its type decides.</summary>
    public static NpyFile? OpenCounters(string folder, ICollection<string> warnings) =>
        NpyFile.Open(folder, "iu", warnings, "sample_numbers.npy", "timestamps.npy");

    public static NpyFile? OpenSeconds(string folder) => NpyFile.Open(folder, "f", [], "synchronized_timestamps.npy", "timestamps.npy");

    public NpyFile? OpenCounters(ICollection<string> warnings) => OpenCounters(Folder, warnings);
}
