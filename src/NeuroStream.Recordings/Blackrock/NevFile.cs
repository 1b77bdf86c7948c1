using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Blackrock;

/// <summary>The .nev file beside the NSx files: the digital and serial ports, comments, and the gains that version 2.1 needs.</summary>
internal sealed class NevFile
{
    public const string Ending = ".nev";

    private const int BasicBytes = 336;
    private const int EntryBytes = 32;
    private const int DigitalId = 0;
    private const int CommentId = 0xFFFF;
    private const int SerialFlag = 0x80;

    /// <summary>A spike is written when it has ended, so a little after later events.</summary>
    private const double DisorderS = 0.01;

    private readonly string _path;
    private readonly long _headerBytes;
    private readonly int _packetBytes;
    private readonly int _timeBytes;
    private readonly long _ticksPerSecond;

    public NevFile(string path)
    {
        _path = path;
        using var file = new DataFile(path);
        ReadOnlySpan<byte> basic = file.ReadBytes(0, BasicBytes);
        _timeBytes = basic[8] < 3 ? sizeof(uint) : sizeof(long);
        _headerBytes = basic.At<uint>(12);
        _packetBytes = basic.At<int>(16);
        _ticksPerSecond = basic.At<uint>(20);
        if (!IsIn(path) || _headerBytes != BasicBytes + ((long)EntryBytes * basic.At<uint>(332))
            || _packetBytes < _timeBytes + 8 || _packetBytes > 1 << 16 || _ticksPerSecond == 0)
        {
            throw new InputException($"{path} has a damaged NEV header, so its events cannot be read; copy it again.");
        }

        foreach (byte[] entry in file.ReadBytes(BasicBytes, _headerBytes - BasicBytes).Chunk(EntryBytes))
        {
            if (entry.AsSpan().StartsWith("NEUEVWAV"u8))
            {
                // In nanovolts. An analog input's 152,588 overflows the field.
                int nanovolts = Fields.At<ushort>(entry, 12);
                StepsUv[Fields.At<ushort>(entry, 8)] = (nanovolts == 21516 ? 152588 : nanovolts) / 1000.0;
            }
        }
    }

    /// <summary>By the channel's id.</summary>
    public Dictionary<int, double> StepsUv { get; } = [];

    public static bool IsIn(string path) =>
        DataFile.Peek(path, 8) is { Length: 8 } start && Fields.Text(start, 0, 8) is "NEURALEV" or "BREVENTS";

    /// <summary>Adds the events, for a stream whose clock counts from <paramref name="firstTicks"/> of its own file.</summary>
    public void AddEvents(StreamCatalog catalog, StampClock clock, NsxHeader stream, long firstTicks)
    {
        using var packets = new RecordFile(_path, _headerBytes, _packetBytes);
        if (packets.IsCutShort)
        {
            catalog.Warnings.Add(Wording.EventsCutShort(Path.GetFileName(_path)));
        }

        long origin = (long)((Int128)firstTicks * _ticksPerSecond / (long)stream.TicksPerSecond);
        long disorderFrames = (long)(DisorderS * stream.SampleRateHz) + 1;
        var port = new DigitalPort(catalog.Markers, "DIN");
        long reached = long.MinValue;
        for (long i = 0; i < packets.Count; i++)
        {
            int id = packets[i].At<ushort>(_timeBytes);
            bool isEvent = id is DigitalId or CommentId;
            if (!isEvent && !clock.WasReset)
            {
                continue;
            }

            // After a reset of the clock, only the order of the packets, spikes included, tells which of two equal times is meant.
            long ticks = _timeBytes == sizeof(uint) ? packets[i].At<uint>(0) : packets[i].At<long>(0);
            long sample = clock.SampleAt(unchecked(ticks - origin) / (double)_ticksPerSecond, reached) ?? -1;
            reached = id == CommentId ? reached : sample - disorderFrames;
            if (!isEvent)
            {
                continue;
            }

            var body = packets[i][(_timeBytes + sizeof(ushort))..];
            if (id == CommentId)
            {
                string text = body[0] == 1
                    ? Encoding.Unicode.GetString(body[6..]).Split('\0')[0]
                    : body.Text(6, body.Length - 6);
                catalog.Markers.Add(new(sample, MarkerKind.Note, text));
            }
            else if ((body[0] & SerialFlag) != 0)
            {
                catalog.Markers.Add(
                    new(sample, MarkerKind.Note, "serial") { Attributes = MarkerList.Value(body.At<ushort>(2)) });
            }
            else
            {
                port.Set(sample, body.At<ushort>(2));
            }
        }
    }
}
