using NeuroStream.Signals;

namespace NeuroStream.Recordings.Intan;

/// <summary>
/// The streams beside a header-only info.rhd: a .dat file for each kind of signal, or for each channel. Any of them may have been deleted.
/// </summary>
internal sealed class RhdFolder(RhdHeader header, StreamCatalog catalog)
{
    private readonly Dictionary<string, string> _files = Folder.Files(Folder.Parent(header.Path), ".dat")
        .DistinctBy(file => Path.GetFileName(file), StringComparer.OrdinalIgnoreCase)
        .ToDictionary(file => Path.GetFileNameWithoutExtension(file), StringComparer.OrdinalIgnoreCase);

    public void AddStreams(string openedPath)
    {
        for (var signal = RhdSignal.Amplifier; signal <= RhdSignal.AnalogIn; signal++)
        {
            if (Find(signal) is not { } stored)
            {
                continue;
            }

            var stream = new StoredStream(RhdFormat.NameOf(signal), stored.Channels.Length, stored.FrameCount, header.SampleRateHz, () => Load(stored))
            {
                IsElectrodes = signal == RhdSignal.Amplifier,
            };
            catalog.Streams.Add(stream);
            if (stored.Paths.Any(file => Path.GetFileName(file) == Path.GetFileName(openedPath)))
            {
                catalog.Prefers = candidate => ReferenceEquals(candidate, stream);
            }
        }

        if (catalog.Streams.Count == 0)
        {
            throw new InputException($"{header.Path} is a header with no data; put its amplifier.dat or amp-*.dat files beside it.");
        }
    }

    private string? OwnFile(RhdChannel channel) => _files.GetValueOrDefault(channel.Signal switch
    {
        RhdSignal.Amplifier => "amp-",
        RhdSignal.Auxiliary => "aux-",
        RhdSignal.Supply => "vdd-",
        _ => "board-",
    } + channel.NativeName);

    private Stored? Find(RhdSignal signal)
    {
        var channels = header.Channels(signal);
        if (channels.Length > 0 && _files.GetValueOrDefault(RhdFormat.NameOf(signal)) is { } shared)
        {
            return new(channels, [shared], DataFile.LengthOf(shared) / (channels.Length * sizeof(short)));
        }

        RhdChannel[] kept = [.. channels.Where(channel => OwnFile(channel) is not null)];
        string[] paths = [.. kept.Select(channel => OwnFile(channel)!)];
        return kept.Length == 0 ? null : new(kept, paths, paths.Min(DataFile.LengthOf) / sizeof(short));
    }

    private StreamContent Load(Stored stored)
    {
        var (channels, paths, frames) = stored;
        var signal = channels[0].Signal;
        if (header.Channels(signal).Except(channels).ToArray() is [_, ..] missing)
        {
            catalog.Warnings.Add($"Leaving out channels that have no .dat file: {Wording.List(missing.Select(channel => channel.NativeName))}.");
        }

        using var clock = _files.GetValueOrDefault("time") is { } time ? new DataFile(time) : null;
        long counters = (clock?.Length ?? 0) / sizeof(int);
        if (counters > frames || paths.Sum(DataFile.LengthOf) != frames * channels.Length * sizeof(short))
        {
            catalog.Warnings.Add(Wording.CutShort(paths.MinBy(DataFile.LengthOf)!, frames));
        }

        if (counters < frames)
        {
            catalog.Warnings.Add($"time.dat is {(clock is null ? "missing" : "short")}; assuming that no samples were lost from frame {counters} on.");
        }

        var timeline = Timeline.Scan(
            frames, counters, frame => clock!.Read<int>(frame * sizeof(int)), header.SampleRateHz, catalog.Warnings, counterBits: 32);
        AddEdges(RhdSignal.DigitalIn, timeline);
        AddEdges(RhdSignal.DigitalOut, timeline);
        var type = signal == RhdSignal.Amplifier ? StoredType.Int16 : StoredType.UInt16;
        return new([.. channels.Select(header.Describe)], type.Format, timeline, () => paths.Length == 1
            ? new InterleavedReader(paths[0], 0, type, channels.Length)
            : new ChannelFilesReader(type, 0, [new(0, frames, paths)]));
    }

    private void AddEdges(RhdSignal signal, Timeline timeline)
    {
        var channels = header.Channels(signal);
        var files = _files.GetValueOrDefault(RhdFormat.NameOf(signal)) is { } shared
            ? [(shared, RhdFormat.Lines(channels))]
            : channels.Select(channel => (Path: OwnFile(channel), Lines: new string?[] { channel.Name }));
        foreach (var (path, lines) in files.Where(file => file.Path is not null))
        {
            using var words = new InterleavedReader(path!, 0, StoredType.Int16, 1);
            catalog.Markers.AddEdges(words, DataFile.LengthOf(path!) / sizeof(short), lines, timeline.SampleOfFrame);
        }
    }

    private sealed record Stored(RhdChannel[] Channels, string[] Paths, long FrameCount);
}
