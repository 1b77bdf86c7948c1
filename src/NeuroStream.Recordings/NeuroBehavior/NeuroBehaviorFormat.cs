using NeuroStream.Recordings.Hdf5;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.NeuroBehavior;

/// <summary>NeuroBehavior's HDF5 files. Each experiment is a group, or the root, that holds data/physiology/raw as channels by samples.</summary>
internal sealed class NeuroBehaviorFormat : IRecordingFormat
{
    private const string Raw = "data/physiology/raw";
    private const int MaxDepth = 8;

    public bool Recognises(string path) => Hdf5File.Is(
        path, ".hd5", file => !file.Has(file.Root, "nwb_version") && (Folder.HasEnding(path, ".hd5") || Experiments(file, file.Unreported).Any()));

    public Recording Open(string path, RecordingOptions options)
    {
        using var file = new Hdf5File(path);
        var catalog = new StreamCatalog("NeuroBehavior HDF5", path, options);
        foreach (var (name, group) in Experiments(file, catalog).ToList())
        {
            catalog.Optional(() => AddStream(file, catalog, name, group, Raw));
            foreach (string line in ExperimentEvents.ContactLines(file, group, catalog))
            {
                catalog.Optional(() => AddStream(file, catalog, name, group, line));
            }
        }

        return catalog.Open();
    }

    private static IEnumerable<(string Path, IH5Group Group)> Experiments(Hdf5File file, StreamCatalog catalog)
    {
        bool IsExperiment(IH5Group group)
        {
            bool found = false;
            catalog.Optional(() => found = file.Find<IH5Dataset>(group, Raw) is not null
                || (file.Has(group, "CLASS") && (file.Find<IH5Group>(group, "data/contact") ?? file.Find<IH5Group>(group, "contact")) is not null));
            return found;
        }

        return file.Groups((path, _) => path.Count(letter => letter == '/') < MaxDepth && !IsDataGroup(path), catalog)
            .Where(found => !IsDataGroup(found.Path) && IsExperiment(found.Group));
    }

    private static bool IsDataGroup(string path) => path.Split('/')[^1] == "data";

    private static void AddStream(Hdf5File file, StreamCatalog catalog, string experiment, IH5Group group, string name)
    {
        using var listed = file.Array(group, name, timeAxis: 1);
        if (listed is null)
        {
            return;
        }

        string path = file.Path;
        double rateHz = file.Number(listed.Dataset, "fs") ?? throw new InputException($"{path}: {name} has no sample rate; give it an attribute fs.");
        catalog.Streams.Add(
            new($"{experiment}/{name}".TrimStart('/'), (int)listed.Columns, listed.WholeRows, rateHz, Load) { IsElectrodes = name == Raw });

        StreamContent Load()
        {
            using var array = file.Array(group, name, timeAxis: 1)!;
            var type = Hdf5Signal.Check(path, array, catalog.Warnings);
            double scale = name != Raw ? catalog.AssumeScale(1, "1 µV a step")
                : type.IsFloat ? catalog.AssumeScale(1e6, "volts") : catalog.AskScale($"{name} holds integers, and no gain is stored");
            new ExperimentEvents(file, group, catalog, rateHz, file.Number(array.Dataset, "t0") ?? 0).Read();
            if (file.Number(array.Dataset, "channels") is { } stated && stated != array.Columns)
            {
                catalog.Warnings.Add($"{name} says that it has {stated} channels and holds {array.Columns}; reading those.");
            }

            WarnOfReview(file, group, array.Dataset, catalog);
            return new(
                [.. Enumerable.Range(1, (int)array.Columns).Select(number => new ChannelInfo($"CH{number}", scale, scale * type.Zero))],
                type.Format,
                Timeline.Unbroken(array.WholeRows),
                () => new Hdf5Signal(path, again => Experiments(again, again.Unreported).Where(found => found.Path == experiment)
                    .Select(found => again.Array(found.Group, name, timeAxis: 1)).FirstOrDefault()));
        }
    }

    /// <summary>NeuroBehavior's review tool edits the signal in place and marks channels.</summary>
    private static void WarnOfReview(Hdf5File file, IH5Group group, IH5Dataset signal, StreamCatalog catalog) => catalog.Optional(() =>
    {
        if (file.Has(signal, "zero:samples"))
        {
            catalog.Warnings.Add("The review tool set the start of the signal to zero.");
        }

        if (file.Has(signal, "truncate:original_size"))
        {
            catalog.Warnings.Add("The review tool cut off the end of the signal.");
        }

        if (Hdf5Table.ReadCompound(file, group, "data/physiology/channel_metadata") is { } table
            && table.TryGetValue("index", out string[]? channels) && table.TryGetValue("bad", out string[]? flags)
            && channels.Where((_, row) => flags[row] == "1").ToArray() is [_, ..] bad)
        {
            catalog.Warnings.Add($"Channels were marked bad in review; to leave them out, give --bad-channels {string.Join(',', bad)}.");
        }
    });
}
