using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Wav;

/// <summary>Multichannel WAV: integer or float PCM, plain or extensible, in a RIFF or RF64 file.</summary>
internal sealed class WavFormat : IRecordingFormat
{
    private const int MaxChunks = 4096;
    private const int MaxCueBytes = 1 << 22;
    private const int Id3TagBytes = 128;

    public bool Recognises(string path) =>
        DataFile.Peek(path, 12) is { Length: 12 } start && Id(start, 0) is "RIFF" or "RF64" or "BW64" or "RIFX" && Id(start, 8) == "WAVE";

    public Recording Open(string path, RecordingOptions options)
    {
        using var file = new DataFile(path);
        var catalog = new StreamCatalog("WAV", path, options);
        var chunks = ReadChunks(file, catalog.Warnings);
        if (chunks.Find(chunk => chunk.Id == "fmt ") is not { Length: >= 16 } format || chunks.Find(chunk => chunk.Id == "data") is not { } data)
        {
            throw new InputException($"{path} lacks a WAV format or data chunk; it is cut short or damaged, so copy it again.");
        }

        var (type, channels, rateHz) = ReadFormat(path, file.ReadBytes(format.Start, Math.Min(format.Length, 40)));
        if (file.Read<uint>(format.Start + 8) is > 0 and uint bytesPerSecond && bytesPerSecond != rateHz * channels * type.Size)
        {
            catalog.Warnings.Add($"The header's {bytesPerSecond} bytes a second do not fit its {channels} channels at {rateHz} Hz; using those.");
        }

        long frames = Math.DivRem(data.Length, channels * type.Size, out long spare);
        if (spare != 0 || data.IsCut)
        {
            catalog.Warnings.Add(Wording.CutShort(path, frames));
        }

        ReadCues(file, chunks, catalog.Markers);
        catalog.Streams.Add(new(Path.GetFileName(path), channels, frames, rateHz, () =>
        {
            double scale = catalog.AssumeScale(1, "that a stored 1 is 1 µV"), offsetUv = type == StoredType.UInt8 ? -128 * scale : 0;
            return new(
                [.. Enumerable.Range(1, channels).Select(number => new ChannelInfo($"CH{number}", scale, offsetUv))],
                type.Format,
                Timeline.Unbroken(frames),
                () => new InterleavedReader(path, data.Start, type, channels));
        }));
        return catalog.Open();
    }

    private static string Id(ReadOnlySpan<byte> bytes, int offset) => Encoding.Latin1.GetString(bytes.Slice(offset, 4));

    private static List<Chunk> ReadChunks(DataFile file, List<string> warnings)
    {
        if (Id(file.ReadBytes(0, 4), 0) == "RIFX")
        {
            throw new InputException($"{file.Path} is a big-endian WAV file; convert it to an ordinary one.");
        }

        List<Chunk> chunks = [];
        for (long position = 12; position + 8 <= file.Length && chunks.Count < MaxChunks; position = chunks[^1].End)
        {
            var chunk = new Chunk(Id(file.ReadBytes(position, 4), 0), position + 8, file.Read<uint>(position + 4));
            if (chunk.Id == "data")
            {
                bool isLong = chunk.Length == uint.MaxValue && chunks is [{ Id: "ds64", Length: >= 16 }, ..];
                chunk = SizeData(file, isLong ? chunk with { Length = file.Read<long>(chunks[0].Start + 8) } : chunk, warnings);
            }

            chunks.Add(chunk);
        }

        return chunks;
    }

    /// <summary>A recorder writes the length last, so a crash leaves it stale, and past 4 GiB it overflows.</summary>
    private static Chunk SizeData(DataFile file, Chunk data, List<string> warnings)
    {
        long available = file.Length - data.Start;
        if (data.Length < 0 || data.Length > available)
        {
            return data with { Length = available, IsCut = data.Length != uint.MaxValue };
        }

        long rest = file.Length - data.End;
        if (rest < 8 || StartsChunk(file, data.End) || StartsChunk(file, data.Start + data.Length)
            || (rest == Id3TagBytes && file.ReadBytes(data.End, 3).AsSpan().SequenceEqual("TAG"u8)))
        {
            return data;
        }

        warnings.Add($"The header gives {data.Length} bytes of samples and the file holds {available}; reading them all.");
        return data with { Length = available };
    }

    private static bool StartsChunk(DataFile file, long position) => file.ReadBytes(position, 4) is var id
        && id.All(letter => letter is >= 32 and < 127)
        && (file.Read<uint>(position + 4) <= file.Length - position - 8 || id.AsSpan().StartsWith("ID3"u8) || Id(id, 0) is "LIST" or "cue ");

    private static (StoredType Type, int Channels, double RateHz) ReadFormat(string path, byte[] format)
    {
        int Word(int offset) => BitConverter.ToUInt16(format, offset);
        int code = Word(0) == 0xFFFE && format.Length >= 26 ? Word(24) : Word(0), channels = Word(2), bits = Word(14);
        double rateHz = BitConverter.ToUInt32(format, 4);
        StreamInfo.CheckLimits(path, channels, rateHz);
        int size = Math.DivRem(Word(12), channels, out int spare);
        var type = (code, size) switch
        {
            _ when spare != 0 || (bits + 7) / 8 != size => null,
            (1, 1) => StoredType.UInt8,
            (1, 2) => StoredType.Int16,
            (1, 3) => StoredType.Int24,
            (1, 4) => StoredType.Int32,
            (3, 4) => StoredType.Float32,
            (3, 8) => StoredType.Float64,
            _ => null,
        };
        return type is not null
            ? (type, channels, rateHz)
            : throw new InputException($"{path} has WAV encoding {code} with {bits} bits in frames of {Word(12)} bytes; convert it to PCM.");
    }

    private static void ReadCues(DataFile file, List<Chunk> chunks, MarkerList markers)
    {
        byte[] Bytes(Chunk chunk) => file.ReadBytes(chunk.Start, Math.Min(Math.Min(chunk.Length, MaxCueBytes), file.Length - chunk.Start));
        Dictionary<uint, string> labels = [];
        foreach (byte[] list in chunks.Where(chunk => chunk.Id == "LIST").Select(Bytes).Where(list => list.AsSpan().StartsWith("adtl"u8)))
        {
            for (int at = 4, length; at + 12 <= list.Length; at += 8 + length + (length & 1))
            {
                length = (int)Math.Min(BitConverter.ToUInt32(list, at + 4), list.Length - at - 8);
                if (Id(list, at) == "labl" && length >= 4)
                {
                    labels[BitConverter.ToUInt32(list, at + 8)] = Encoding.UTF8.GetString(list, at + 12, length - 4).TrimEnd('\0');
                }
            }
        }

        byte[] cues = chunks.Find(chunk => chunk.Id == "cue ") is { } found ? Bytes(found) : [];
        for (int at = 4; at + 24 <= cues.Length; at += 24)
        {
            uint number = BitConverter.ToUInt32(cues, at);
            markers.Add(new(BitConverter.ToUInt32(cues, at + 20), MarkerKind.Note, labels.GetValueOrDefault(number, $"cue {number}")));
        }
    }

    private sealed record Chunk(string Id, long Start, long Length, bool IsCut = false)
    {
        public long End => Start + Length + (Length & 1);
    }
}
