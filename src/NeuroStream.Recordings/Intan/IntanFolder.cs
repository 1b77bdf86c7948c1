using NeuroStream.Signals;

namespace NeuroStream.Recordings.Intan;

/// <summary>
/// The streams beside a header-only info file: a .dat file for each kind of signal, or for each channel. Any of them may have been
/// deleted.
/// </summary>
internal sealed class IntanFolder(IntanHeader header, StreamCatalog catalog)
{
    private readonly DatFiles _files = new(header);

    public void AddStreams(string openedPath)
    {
        HashSet<string> opened = [];
        foreach (var stored in IntanHeader.Waveforms.Select(Find).OfType<Stored>())
        {
            string name = IntanFormat.NameOf(stored.Signal);
            catalog.Streams.Add(new(name, stored.Channels.Length, stored.FrameCount, RateOf(stored), () => Load(stored))
            {
                IsElectrodes = IntanHeader.IsElectrodes(stored.Signal),
            });
            if (stored.Paths.Any(file => Path.GetFileName(file) == Path.GetFileName(openedPath)))
            {
                opened.Add(name);
            }
        }

        if (catalog.Streams.Count == 0)
        {
            throw new InputException(
                $"{header.Path} is a header with no data; put its amplifier.dat or amp-*.dat files beside it.");
        }

        catalog.Prefers = stream => opened.Contains(stream.Name);
    }

    private double RateOf(Stored stored) => header.SampleRateHz / (stored.Step ?? 1);

    private Stored? Find(IntanSignal signal)
    {
        var channels = header.Channels(signal);
        if (channels.Length == 0)
        {
            return null;
        }

        if (signal is IntanSignal.Amplifier or IntanSignal.Auxiliary && _files.HasAuxiliaryWithAmplifiers())
        {
            int amplifiers = header.RunsOf(IntanSignal.Amplifier);
            int columns = amplifiers + header.RunsOf(IntanSignal.Auxiliary);
            return new(channels, [_files.Shared(IntanSignal.Amplifier)!], columns, StoredType.Int16)
            {
                FirstColumn = signal == IntanSignal.Amplifier ? 0 : amplifiers,
            };
        }

        var type = IntanHeader.IsElectrodes(signal) ? StoredType.Int16 : IntanHeader.TypeInBlock(signal);
        IntanChannel[] kept = [.. channels.Where(channel => _files.Own(channel) is not null)];
        var stored = _files.Shared(signal) is { } shared ? new Stored(channels, [shared], channels.Length, type) : null;
        stored ??= kept.Length == 0 ? null : new(kept, [.. kept.Select(channel => _files.Own(channel)!)], 1, type);
        if (signal != IntanSignal.Lowpass || stored is null)
        {
            return stored;
        }

        long wideFrames = _files.StatedLength?.Frames ?? Find(IntanSignal.Amplifier)?.FrameCount ?? 0;
        return stored with { Step = _files.LowpassStep(stored.FrameCount, wideFrames) };
    }

    private StreamContent Load(Stored stored)
    {
        var (channels, paths, columns, type) = stored;
        long frames = stored.FrameCount;
        int step = stored.Step ?? 1;
        using var clock = _files.Time is { } time ? new DataFile(time) : null;
        long counters = (clock?.Length ?? 0) / sizeof(int) / step;
        Check(stored, counters);
        long CounterAt(long frame) => (long)Math.Floor((double)clock!.Read<int>(frame * step * sizeof(int)) / step);
        var timeline = Timeline.Scan(
            frames, counters, CounterAt, RateOf(stored), catalog.Warnings, counterBits: step == 1 ? 32 : 64);
        long SampleOf(long frame) => timeline.SampleOfFrame(frame / step);
        AddEdges(IntanSignal.DigitalIn, frames * step, SampleOf);
        AddEdges(IntanSignal.DigitalOut, frames * step, SampleOf);
        catalog.Optional(() => AddStimulation(SampleOf));
        return new([.. channels.Select(header.Describe)], type.Format, timeline, () => paths.Length == 1
            ? new InterleavedReader(paths[0], 0, type, columns, Enumerable.Range(stored.FirstColumn, channels.Length))
            : new ChannelFilesReader(type, 0, [new(0, frames, paths)]));
    }

    private void Check(Stored stored, long counters)
    {
        var (channels, paths, columns, _) = stored;
        long frames = stored.FrameCount;
        if (header.Channels(stored.Signal).Except(channels).ToArray() is [_, ..] missing)
        {
            catalog.Warnings.Add(
                $"Leaving out channels that have no .dat file: {Wording.List(missing.Select(channel => channel.NativeName))}.");
        }

        if (stored.Step is null)
        {
            catalog.Warnings.Add(
                "Nothing says whether the low-pass signal was saved at a lower rate; assuming that it was not.");
        }

        var stated = _files.StatedLength;
        long statedFrames = (stated?.Frames ?? 0) / (stored.Step ?? 1);
        if (columns > 1 && stated is var (_, statedBy))
        {
            LayoutCheck.Compare(paths[0], columns, statedFrames, statedBy, catalog.Warnings);
        }

        if (statedFrames > frames || paths.Any(path => DataFile.LengthOf(path) != frames * columns * sizeof(short)))
        {
            catalog.Warnings.Add(Wording.CutShort(paths.MinBy(DataFile.LengthOf)!, frames));
        }

        if (counters < frames)
        {
            catalog.Warnings.Add(
                $"time.dat is {(_files.Time is null ? "missing" : "short")}; assuming that no samples were lost from frame {counters} on.");
        }
    }

    private void AddEdges(IntanSignal signal, long frames, Func<long, long> sampleOf)
    {
        var channels = header.Channels(signal);
        var files = channels.Length > 0 && _files.Shared(signal) is { } shared
            ? [(shared, IntanFormat.Lines(channels))]
            : channels.Select(channel => (Path: _files.Own(channel), Lines: new string?[] { channel.Name }));
        List<string> missing = [];
        foreach (var (path, lines) in files)
        {
            if (path is null)
            {
                missing.Add(lines[0]!);
                continue;
            }

            long held = DataFile.LengthOf(path) / sizeof(short);
            using var words = new InterleavedReader(path, 0, StoredType.Int16, 1);
            catalog.Markers.AddEdges(words, held, lines, sampleOf);
            if (held < frames)
            {
                catalog.Warnings.Add($"{Path.GetFileName(path)} ends at frame {held}, so any later pulses are missing.");
            }
        }

        if (missing.Count > 0)
        {
            catalog.Warnings.Add(
                $"Digital lines were recorded whose .dat file is missing, and with it their pulses: {Wording.List(missing)}.");
        }
    }

    private void AddStimulation(Func<long, long> sampleOf)
    {
        if (Find(IntanSignal.Stim) is not { } stored)
        {
            return;
        }

        if (stored.Columns > 1 && _files.StatedLength is var (frames, statedBy))
        {
            LayoutCheck.Compare(stored.Paths[0], stored.Columns, frames, statedBy, catalog.Warnings);
        }

        using IFrameReader words = stored.Paths.Length == 1
            ? new InterleavedReader(stored.Paths[0], 0, StoredType.Int16, stored.Columns)
            : new ChannelFilesReader(StoredType.Int16, 0, [new(0, stored.FrameCount, stored.Paths)]);
        StimPulses.Add(catalog.Markers, words, stored.FrameCount, stored.Channels, sampleOf);
    }

    /// <summary>A signal's channels in one file of so many columns, or in a file each.</summary>
    private sealed record Stored(IntanChannel[] Channels, string[] Paths, int Columns, StoredType Type)
    {
        public long FrameCount { get; } = Paths.Min(DataFile.LengthOf) / (Columns * sizeof(short));

        public int FirstColumn { get; init; }

        /// <summary>Frames of the recording for each one stored; null if that is not known.</summary>
        public int? Step { get; init; } = 1;

        public IntanSignal Signal => Channels[0].Signal;
    }
}
