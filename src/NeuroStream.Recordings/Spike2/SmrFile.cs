using NeuroStream.Signals;

namespace NeuroStream.Recordings.Spike2;

internal enum SmrKind : byte
{
    Unused,
    Waveform,
    EventFalling,
    EventRising,
    Level,
    Marker,
    WaveMark,
    RealMark,
    TextMark,
    RealWave,
}

/// <summary>A run of one channel's items. Its times are in ticks of the file's clock, and it holds the last one too.</summary>
internal readonly record struct SmrBlock(long Position, int Items, long FirstTick, long LastTick);

/// <summary>One channel of a Spike2 file.</summary>
internal sealed record SmrChannel(string Name, SmrKind Kind, int ItemBytes, long FirstBlock, long StatedBlocks)
{
    /// <summary>From one sample of a waveform to the next.</summary>
    public long IntervalTicks { get; init; }

    public string Unit { get; init; } = "";

    /// <summary>In the channel's unit.</summary>
    public double Step { get; init; }

    public double Offset { get; init; }

    public bool StartsLow { get; init; }

    public bool IsWaveform => Kind is SmrKind.Waveform or SmrKind.RealWave;
}

/// <summary>A 32-bit Spike2 file, of version 1 to 9. Each channel is a chain of blocks.</summary>
internal sealed class SmrFile : IDisposable
{
    private const int HeaderBytes = 512;
    private const int ChannelBytes = 140;
    private const int BlockHeaderBytes = 20;
    private const int DiskBlockBytes = 512;
    private const int MaxChannels = 1024;

    // A scale of 1 spreads the 16 bits over 10 units.
    private const double StepsPerUnit = 6553.6;

    private readonly DataFile _file;
    private readonly int _version;
    private readonly int _ticksPerConversion;

    public SmrFile(string path)
    {
        ReadOnlySpan<byte> header = DataFile.Peek(path, HeaderBytes + (MaxChannels * ChannelBytes));
        int count = header.Length >= HeaderBytes ? header.At<ushort>(30) : 0;
        _version = header.At<short>(0);
        if (_version is < 1 or > 9 || count == 0 || header.Length < HeaderBytes + (count * ChannelBytes))
        {
            throw new InputException(
                $"{path} has a damaged Spike2 header, or one from a 68000 or PowerPC Macintosh; export it from Spike2 again.");
        }

        TickS = header.At<ushort>(20) * (_version < 6 ? 1e-6 : header.At<double>(44));
        _ticksPerConversion = header.At<ushort>(22);
        for (int i = 0; i < count; i++)
        {
            var entry = header.Slice(HeaderBytes + (i * ChannelBytes), ChannelBytes);
            if ((SmrKind)entry[122] != SmrKind.Unused)
            {
                Channels.Add(Channel(entry, i + 1));
            }
        }

        _file = new(path);
    }

    public string Path => _file.Path;

    public double TickS { get; }

    public List<SmrChannel> Channels { get; } = [];

    /// <summary>Version 9 counts in blocks of the disk, so that a file can pass 2 GiB.</summary>
    private long PositionUnit => _version == 9 ? DiskBlockBytes : 1;

    public static bool IsIn(string path) =>
        DataFile.Peek(path, 12) is { Length: 12 } start && start.AsSpan(2).StartsWith("(C) CED 87"u8);

    /// <summary>The whole blocks of a channel, and whether there should have been more.</summary>
    public (List<SmrBlock> Blocks, bool IsCutShort) Blocks(SmrChannel channel)
    {
        List<SmrBlock> blocks = [];
        long visited = 0;
        for (long position = channel.FirstBlock; position > 0; visited++)
        {
            if (position + BlockHeaderBytes > _file.Length)
            {
                return (blocks, true);
            }

            ReadOnlySpan<byte> head = _file.ReadBytes(position, BlockHeaderBytes);
            var block = new SmrBlock(position + BlockHeaderBytes, head.At<ushort>(18), head.At<int>(8), head.At<int>(12));

            // Times only rise along a chain, so a link that leads back is found here.
            bool isOutOfOrder = block.Items > 0 && blocks.Count > 0
                && block.FirstTick < blocks[^1].LastTick + (channel.IsWaveform ? 1 : 0);
            bool isMiscounted = block.Items > 0 && channel.IsWaveform
                && block.LastTick - block.FirstTick != (block.Items - 1) * channel.IntervalTicks;
            if (position % DiskBlockBytes != 0 || visited > _file.Length / DiskBlockBytes || isOutOfOrder || isMiscounted)
            {
                throw new InputException(
                    $"{Path}: {channel.Name} has a damaged block at byte {position}; repair a copy with CED's SonFix.");
            }

            int whole = (int)Math.Min(block.Items, (_file.Length - block.Position) / channel.ItemBytes);
            if (whole > 0)
            {
                blocks.Add(block with { Items = whole });
            }

            if (whole < block.Items)
            {
                return (blocks, true);
            }

            position = head.At<int>(4) * PositionUnit;
        }

        return (blocks, visited < channel.StatedBlocks);
    }

    public byte[] Items(SmrChannel channel, SmrBlock block) =>
        _file.ReadBytes(block.Position, (long)block.Items * channel.ItemBytes);

    public void Dispose() => _file.Dispose();

    /// <summary>Text that has its length in its first byte.</summary>
    private static string Counted(ReadOnlySpan<byte> entry, int offset, int room) =>
        entry.Text(offset + 1, Math.Min(entry[offset], room - 1));

    private SmrChannel Channel(ReadOnlySpan<byte> entry, int number)
    {
        var kind = (SmrKind)entry[122];
        int itemBytes = kind switch
        {
            SmrKind.Waveform => sizeof(short),
            SmrKind.RealWave or SmrKind.EventFalling or SmrKind.EventRising or SmrKind.Level => sizeof(int),
            SmrKind.Marker => 8,
            _ => 8 + entry.At<ushort>(16),
        };
        string title = Counted(entry, 108, 10);
        bool needsNumber = title is "" or "untitled" || Channels.Exists(channel => channel.Name == title);
        return new(needsNumber ? $"{title}#{number}" : title, kind, itemBytes, entry.At<int>(6) * PositionUnit, entry.At<ushort>(14))
        {
            IntervalTicks = _version < 6 ? (long)entry.At<ushort>(138) * _ticksPerConversion : entry.At<int>(102),
            Unit = Counted(entry, 132, 6),
            Step = kind == SmrKind.Waveform ? entry.At<float>(124) / StepsPerUnit : 1,
            Offset = kind == SmrKind.Waveform ? entry.At<float>(128) : 0,
            StartsLow = entry[124] != 0,
        };
    }
}
