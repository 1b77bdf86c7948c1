using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.Win32.SafeHandles;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tdt;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tdt;

/// <summary>
/// The SEV files of one store while they are written: one for each channel and hour. No file is held open between calls,
/// so that the recording program can always rename or remove its own.
/// </summary>
internal sealed partial class GrowingStore(string folder, string? name)
{
    private const int MaxLogBytes = 4 << 20;

    private readonly HashSet<string> _knownPaths = [];
    private readonly SortedDictionary<int, List<Segment>> _channels = [];
    private byte[] _stored = [];
    private byte[] _converted = [];

    /// <summary>Of the store's first file.</summary>
    public SevHeader Header { get; private set; } = null!;

    public IReadOnlyCollection<int> ChannelNumbers => _channels.Keys;

    /// <summary>How many frames every channel has.</summary>
    public long FrameCount { get; private set; }

    /// <summary>From the store's logs, in order: before which stored frame samples are missing, and how many.</summary>
    public List<(long Frame, long Missing)> Gaps { get; } = [];

    /// <summary>Looks at the folder again.</summary>
    public void Refresh()
    {
        AddNewFiles();
        if (_channels.Count == 0 || _channels.Count < Header.ChannelTotal)
        {
            throw new IOException(_channels.Count == 0
                ? $"{folder} has no SEV files{(name is null ? "" : $" of the store {name}")} yet"
                : $"{folder} has only {_channels.Count} of the {Header.ChannelTotal} SEV files of {name}");
        }

        FrameCount = _channels.Values.Min(Measure);

        // After the lengths, so that any gap among the frames just counted is known.
        ReadLogs();
    }

    /// <summary>Fills <paramref name="frames"/> with interleaved frames.</summary>
    public void Read(long firstFrame, int frameCount, Span<byte> frames)
    {
        var type = Header.Type;
        if (_stored.Length < frameCount * type.Size)
        {
            _stored = new byte[frameCount * type.Size];
            _converted = new byte[frameCount * type.SampleSize];
        }

        int column = 0;
        foreach (var segments in _channels.Values)
        {
            var stored = _stored.AsSpan(0, frameCount * type.Size);
            ReadChannel(segments, firstFrame * type.Size, stored);
            type.Convert(stored, _converted);
            type.Spread(_converted, 1, frames[(column++ * type.SampleSize)..], _channels.Count, frameCount);
        }
    }

    private static SafeFileHandle OpenShared(string path) => File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);

    private static void ReadChannel(List<Segment> segments, long offset, Span<byte> bytes)
    {
        foreach (var segment in segments)
        {
            int count = (int)Math.Clamp(segment.Bytes - offset, 0, bytes.Length);
            if (count > 0)
            {
                using var file = OpenShared(segment.Header.Path);
                if (RandomAccess.Read(file, bytes[..count], SevHeader.Bytes + offset) != count)
                {
                    throw new IOException($"{segment.Header.Path} became shorter");
                }
            }

            bytes = bytes[count..];
            offset = Math.Max(0, offset - segment.Bytes);
        }
    }

    private void AddNewFiles()
    {
        var headers = new List<SevHeader>();
        Span<byte> bytes = stackalloc byte[SevHeader.Bytes];
        foreach (string path in Folder.Files(folder, ".sev").Where(path => !_knownPaths.Contains(path)))
        {
            using var file = OpenShared(path);
            if (RandomAccess.Read(file, bytes, 0) == bytes.Length)
            {
                headers.Add(SevHeader.Parse(path, bytes));
                _knownPaths.Add(path);
            }
        }

        name ??= headers.GroupBy(header => header.Store).MaxBy(store => (store.First().SampleRateHz, store.Count()))?.Key;
        foreach (var header in headers.Where(header => header.Store == name).OrderBy(header => header.Hour))
        {
            Header ??= header;
            var segments = _channels.TryGetValue(header.Channel, out var known) ? known : _channels[header.Channel] = [];
            if (header.Type != Header.Type || header.SampleRateHz != Header.SampleRateHz || header.Hour != Header.Hour + segments.Count)
            {
                throw new InputException($"{header.Path} does not continue the other files of {name} in type, rate or hour; move it aside");
            }

            segments.Add(new(header));
        }
    }

    private long Measure(List<Segment> segments)
    {
        for (int index = 0; index < segments.Count; index++)
        {
            var segment = segments[index];
            if (!segment.IsFinished)
            {
                // The length comes from an open handle, because Windows lists a stale one while a file is being written.
                using var file = OpenShared(segment.Header.Path);
                segment.Bytes = Math.Max(0, RandomAccess.GetLength(file) - SevHeader.Bytes);
                segment.IsFinished = segment.Bytes > 0 && index < segments.Count - 2;
            }
        }

        return segments.Sum(segment => segment.Bytes) / Header.Type.Size;
    }

    private void ReadLogs()
    {
        Gaps.Clear();
        long? start = null;
        long missingSoFar = 0;
        var logs = Folder.Files(folder, "_log.txt").Where(path => Path.GetFileName(path).StartsWith(name!, StringComparison.Ordinal));
        foreach (string path in logs.OrderBy(path => path.Length))
        {
            using var text = new StreamReader(new FileStream(OpenShared(path), FileAccess.Read));
            string log = text.BaseStream.Length <= MaxLogBytes ? text.ReadToEnd() : throw new IOException($"{path} is too long for a log");
            foreach (Match line in LogLine().Matches(log))
            {
                long Number(string group) => long.Parse(line.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
                start ??= line.Groups["start"].Success ? Number("start") : 1;
                if (line.Groups["last"].Success && Number("next") - Number("last") - 1 is > 0 and long missing)
                {
                    Gaps.Add((Number("last") + 1 - start.Value - missingSoFar, missing));
                    missingSoFar += missing;
                }
            }
        }
    }

    /// <summary>Only a finished line counts: half a number is another number.</summary>
    [GeneratedRegex(@"(?:recording started at sample: (?<start>[0-9]{1,15})"
        + @"|last saved sample: (?<last>[0-9]{1,15}), new saved sample: (?<next>[0-9]{1,15}))\s")]
    private static partial Regex LogLine();

    private sealed class Segment(SevHeader header)
    {
        public SevHeader Header => header;

        public long Bytes { get; set; }

        /// <summary>True once it has been measured with two later files in sight.</summary>
        public bool IsFinished { get; set; }
    }
}
