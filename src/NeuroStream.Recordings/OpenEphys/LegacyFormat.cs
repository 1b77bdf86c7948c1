using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>The legacy Open Ephys format: a folder with a .continuous file for each channel.</summary>
internal sealed partial class LegacyFormat : IRecordingFormat
{
    private const string Ending = ".continuous";

    private static readonly string[] MainEndings = [Ending, ".events", ".openephys"];

    public bool Recognises(string path) => Directory.Exists(path)
        ? Folder.Files(path, Ending).Any(ContinuousFile.HasHeader)
        : MainEndings.Any(ending => Folder.HasEnding(path, ending)) && Recognises(Folder.Parent(path));

    public Recording Open(string path, RecordingOptions options)
    {
        var catalog = new StreamCatalog("Open Ephys legacy", path, options);
        ContinuousFile[] files = [.. Folder.Files(Folder.Of(path), Ending).Select(ContinuousFile.Read)];
        var named = files.FirstOrDefault(file => Path.GetFileName(file.Path) == Path.GetFileName(path));
        foreach (var group in files.GroupBy(file => (file.Source, file.Start, file.Kind)).OrderBy(group => group.Key.Start))
        {
            ContinuousFile[] channels = [.. group];
            long frames = channels.Min(channel => channel.RecordCount) * ContinuousFile.RecordFrames;
            catalog.Streams.Add(new(NameOf(channels[0]), channels.Length, frames, channels[0].SampleRateHz, () => Load(channels, catalog))
            {
                IsElectrodes = group.Key.Kind.Length == 0,
            });
        }

        catalog.Prefers = stream => named is not null && stream.Name == NameOf(named);
        return catalog.Open();
    }

    private static string NameOf(ContinuousFile file) =>
        (file.Source.Length > 0 ? file.Source : "continuous") + (file.Kind.Length > 0 ? $"_{file.Kind}" : "") + (file.Start > 1 ? $"_{file.Start}" : "");

    private static StreamContent Load(ContinuousFile[] channels, StreamCatalog catalog)
    {
        var first = channels[0];
        if (channels.FirstOrDefault(channel => channel.SampleRateHz != first.SampleRateHz) is { } odd)
        {
            throw new InputException($"{odd.Path} is at {odd.SampleRateHz} Hz and {first.Channel} at {first.SampleRateHz} Hz; move one of them aside.");
        }

        long[] skipped = RecordsBeforeCommonStart(channels), whole = [.. channels.Select((channel, i) => WholeRecords(channel) - skipped[i])];
        long records = whole.Min(), frames = records * ContinuousFile.RecordFrames;
        if (skipped.Max() > 0)
        {
            catalog.Warnings.Add(
                $"The channels begin at different times; leaving out up to {skipped.Max() * ContinuousFile.RecordFrames} frames that not all have.");
        }

        if (channels.Where((channel, i) => channel.Length != ContinuousFile.PositionOf(skipped[i] + records)).Any())
        {
            catalog.Warnings.Add(Wording.CutShort(channels[Array.IndexOf(whole, records)].Path, frames));
        }

        using var clock = new DataFile(first.Path);
        long CounterAt(long record) => clock.Read<long>(ContinuousFile.PositionOf(skipped[0] + record));
        var timeline = Timeline.Scan(frames, records, CounterAt, first.SampleRateHz, catalog.Warnings, ContinuousFile.RecordFrames);
        LegacyEvents.Read(first, timeline, catalog);
        WarnOfMissingChannels(first, catalog.Warnings);
        return new(
            [.. channels.Select(channel => new ChannelInfo(
                channel.Channel, catalog.StoredScale(channel.MicrovoltsPerStep(catalog.Warnings), channel.Channel)))],
            SampleFormat.Integer16,
            timeline,
            () => new Reader(channels, skipped, frames));
    }

    /// <summary>The .openephys file lists the file of every channel that was recorded.</summary>
    private static void WarnOfMissingChannels(ContinuousFile first, List<string> warnings)
    {
        string folder = Folder.Parent(first.Path);
        var listed = Folder.Files(folder, ".openephys")
            .Select(index => ListedFile().Matches(DataFile.PeekText(index)).Select(entry => entry.Groups[1].Value)
                .Distinct().ToList())
            .FirstOrDefault(files => files.Exists(file => Folder.IsNamed(first.Path, file)));
        if (listed?.FindAll(file => Folder.Find(folder, file) is null) is [_, ..] missing)
        {
            warnings.Add($"Channels were recorded whose files are missing: {Wording.List(missing, 6)}.");
        }
    }

    [GeneratedRegex(@"filename=""([^""/\\\0]+\.continuous)""")]
    private static partial Regex ListedFile();

    /// <summary>A channel that was switched on later begins with a later record.</summary>
    private static long[] RecordsBeforeCommonStart(ContinuousFile[] channels)
    {
        static long CounterAt(ContinuousFile channel, long record) =>
            DataFile.Peek(channel.Path, sizeof(long), ContinuousFile.PositionOf(record)) is { Length: sizeof(long) } bytes
                ? BitConverter.ToInt64(bytes)
                : long.MinValue;
        long start = channels.Max(channel => CounterAt(channel, 0));
        long RecordsBefore(ContinuousFile channel) => Bisection.CountWhile(channel.RecordCount, record => CounterAt(channel, record) < start);
        return [.. channels.Select(channel => CounterAt(channel, 0) == start ? 0 : RecordsBefore(channel))];
    }

    /// <summary>A crash can leave broken or zeroed records at the end.</summary>
    private static long WholeRecords(ContinuousFile channel)
    {
        using var file = new DataFile(channel.Path);
        Span<byte> record = stackalloc byte[ContinuousFile.RecordBytes];
        for (long count = channel.RecordCount; count > 0; count--)
        {
            file.Read(ContinuousFile.PositionOf(count - 1), record);
            if (ContinuousFile.IsWhole(record))
            {
                return count;
            }
        }

        return 0;
    }

    private sealed class Reader(ContinuousFile[] channels, long[] skipped, long frames)
        : PlanarReader(StoredType.Int16BigEndian, channels.Length, frames, ContinuousFile.RecordFrames)
    {
        private const int SampleBytes = ContinuousFile.RecordFrames * sizeof(short);

        private byte[] _records = [];
        private long[] _counters = [];

        protected override void ReadChannel(int channel, long firstFrame, Span<byte> stored)
        {
            int count = stored.Length / SampleBytes;
            if (_counters.Length < count)
            {
                (_records, _counters) = (new byte[count * ContinuousFile.RecordBytes], new long[count]);
            }

            long firstRecord = skipped[channel] + (firstFrame / ContinuousFile.RecordFrames);
            File(channels[channel].Path).Read(ContinuousFile.PositionOf(firstRecord), _records.AsSpan(0, count * ContinuousFile.RecordBytes));
            for (int i = 0; i < count; i++)
            {
                var record = _records.AsSpan(i * ContinuousFile.RecordBytes, ContinuousFile.RecordBytes);
                long counter = BitConverter.ToInt64(record);
                _counters[i] = channel == 0 ? counter : _counters[i];
                if (!ContinuousFile.IsWhole(record) || counter != _counters[i])
                {
                    string fault = ContinuousFile.IsWhole(record) ? $"out of step with {channels[0].Channel}" : "damaged";
                    throw new InputException(
                        $"{channels[channel].Path}: record {firstRecord + i} is {fault}; restore the file, or move it aside to read the other channels.");
                }

                record.Slice(ContinuousFile.SamplesOffset, SampleBytes).CopyTo(stored[(i * SampleBytes)..]);
            }
        }
    }
}
