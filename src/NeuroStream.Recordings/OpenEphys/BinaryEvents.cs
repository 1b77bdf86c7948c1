using NeuroStream.Signals;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>
/// Places the TTL edges and messages of a binary recording on the chosen stream's clock, whichever stream stamped them and
/// whichever record node saved them.
/// </summary>
internal sealed class BinaryEvents(BinaryStream chosen, GuiStream clock, StreamCatalog catalog)
{
    private readonly List<(string Folder, BinaryStructure Structure)> _nodes = [(chosen.RecordingFolder, chosen.Structure)];
    private readonly Dictionary<BinaryStream, GuiStream> _clocks = new() { [chosen] = clock };
    private readonly HashSet<string> _readGroups = new(StringComparer.OrdinalIgnoreCase);
    private bool _arePlainNamesTaken;

    public void Read()
    {
        foreach (string twin in RecordNodes.Twins(chosen.RecordingFolder))
        {
            catalog.Optional(() => _nodes.Add((twin, BinaryStructure.Read(twin))));
        }

        foreach (var (folder, structure) in _nodes)
        {
            var groups = Groups(folder, structure);
            foreach (var group in groups.OrderByDescending(group => group.Processor == chosen.Entry.Processor))
            {
                bool hasNamesakes = groups.Count(other => other.Processor == group.Processor) > 1;
                ReadGroup(Folder.Resolve(folder, $"events/{group.FolderName}"), group, hasNamesakes);
            }
        }

        if (!_arePlainNamesTaken)
        {
            ReadSyncColumns();
        }

        string node = Folder.Parent(Folder.Parent(Path.GetFullPath(chosen.RecordingFolder)));
        RecordNodes.WarnOfOtherFormats(
            node, other => _nodes.Exists(read => Folder.Parent(Folder.Parent(read.Folder)) == other), catalog.Warnings);
    }

    /// <summary>The groups that structure.oebin lists, and those on disk that it does not.</summary>
    private static List<BinaryEntry> Groups(string folder, BinaryStructure structure)
    {
        List<BinaryEntry> groups = [.. structure.Events ?? []];
        string events = Folder.Resolve(folder, "events");
        foreach (string found in Folder.Subfolders(events)
            .SelectMany(processor => Folder.Subfolders(processor).Prepend(processor)))
        {
            var group = new BinaryEntry { FolderName = Path.GetRelativePath(events, found) };
            if (Folder.Files(found, ".npy").Length > 0
                && !groups.Exists(listed => listed.FolderName.Equals(group.FolderName, StringComparison.OrdinalIgnoreCase)))
            {
                // From 0.6 the folder is TTL and follows the stream in its parent's name.
                groups.Add(group with { StreamName = Folder.IsNamed(found, "TTL") ? group.Processor : null });
            }
        }

        return groups;
    }

    private void ReadGroup(string folder, BinaryEntry group, bool hasNamesakes)
    {
        // A stream that passes through two nodes is saved by both, and so are its events.
        if (_readGroups.Contains(group.FolderName))
        {
            return;
        }

        using var counters = BinaryStream.OpenCounters(folder, catalog.Warnings);
        using var seconds = BinaryStream.OpenSeconds(folder);
        using var states = NpyFile.Open(folder, "i", catalog.Warnings, "states.npy", "channel_states.npy");
        using var texts = NpyFile.Open(folder, "SU", catalog.Warnings, "text.npy");
        long stamped = counters?.Count > 0 ? counters.Count : seconds?.Count ?? 0;
        if ((states ?? texts)?.Count is not { } listed)
        {
            if (stamped > 0 || group.FolderName.Contains("TTL", StringComparison.OrdinalIgnoreCase))
            {
                catalog.Warnings.Add(
                    $"events/{group.FolderName} is missing or holds neither edges nor text, so it gives no events.");
            }

            return;
        }

        var owner = OwnerOf(group);
        string prefix = states is null ? "" : PrefixOf(group, owner, hasNamesakes);
        long count = Math.Min(listed, stamped);
        if (listed != stamped)
        {
            catalog.Warnings.Add(
                $"The files of events/{group.FolderName} differ in length; reading the {Wording.Count(count, "whole event")}.");
        }

        var stamps = AtOwnersRate(BinaryStream.Stamps(counters, seconds), group, owner);
        if (count == 0 || clock.Place(group.Processor, count, stamps, ClockOf(owner), catalog.Warnings) is not { } sampleOf)
        {
            return;
        }

        _readGroups.Add(group.FolderName);
        for (long i = 0; i < count; i++)
        {
            if (states is null)
            {
                catalog.Markers.Add(new(sampleOf(i), MarkerKind.Note, texts!.Text(i)));
            }
            else if (states.Integer(i) is not 0 and var state)
            {
                catalog.Markers.AddEdge(sampleOf(i), $"{prefix}TTL{Int128.Abs(state)}", isRise: state > 0);
            }
        }
    }

    /// <summary>Before 0.6, a plugin's events count at a rate of their own.</summary>
    private static GuiStamps AtOwnersRate(GuiStamps stamps, BinaryEntry group, BinaryStream? owner)
    {
        double ratio = owner is not null && group is { SampleRate: > 0, StreamName: null }
            ? owner.Entry.SampleRate / group.SampleRate
            : 1;
        return ratio == 1 ? stamps : stamps with { CounterAt = index => (long)Math.Round(stamps.CounterAt(index) * ratio) };
    }

    /// <summary>
    /// The stream whose clock stamps a group, or null if it was not saved. Before 0.6, a plugin's events name none and share that
    /// of the signal.
    /// </summary>
    private BinaryStream? OwnerOf(BinaryEntry group)
    {
        List<BinaryStream> streams =
        [
            chosen,
            .. _nodes.SelectMany(node => (node.Structure.Continuous ?? [])
                .Select(entry => new BinaryStream(node.Folder, node.Structure, entry))),
        ];
        return streams.Find(stream => stream.Entry.Processor.Equals(group.Processor, StringComparison.OrdinalIgnoreCase))
            ?? streams.Find(stream => group.StreamName is null || stream.Entry.StreamName == group.StreamName);
    }

    private GuiStream? ClockOf(BinaryStream? owner)
    {
        if (owner is null || owner.Entry.SampleRate is not (> 0 and < 1e9))
        {
            return null;
        }

        return _clocks.TryGetValue(owner, out var known) ? known : _clocks[owner] = owner.ReadClock([]);
    }

    /// <summary>The stream's own lines are TTL1, TTL2 and so on; all others carry their folder's name.</summary>
    private string PrefixOf(BinaryEntry group, BinaryStream? owner, bool hasNamesakes)
    {
        if (owner == chosen && !_arePlainNamesTaken)
        {
            _arePlainNamesTaken = true;
            return "";
        }

        return hasNamesakes ? $"{group.FolderName}/" : $"{group.Processor}/";
    }

    /// <summary>A probe's sync word repeats its TTL events, so it is only read, which takes the whole file, when those were not saved.</summary>
    private void ReadSyncColumns()
    {
        var channels = chosen.Entry.Channels;
        foreach (var (column, channel) in channels.Index()
            .Where(each => !each.Item.IsElectrode && InputScale.IsWord(each.Item.BitVolts)))
        {
            using var words = new InterleavedReader(chosen.DataPath, 0, StoredType.Int16, channels.Count, [column]);
            string[] lines = [.. Enumerable.Range(0, 16).Select(bit => $"{channel.ChannelName}.{bit}")];
            catalog.Markers.AddEdges(words, chosen.FrameCount, lines, clock.Timeline.SampleOfFrame);
        }
    }
}
