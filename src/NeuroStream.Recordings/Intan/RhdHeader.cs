using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Intan;

/// <summary>The kinds of channel, in the order of a data block.</summary>
internal enum RhdSignal
{
    Amplifier,
    Auxiliary,
    Supply,
    AnalogIn,
    DigitalIn,
    DigitalOut,
}

/// <summary>An enabled channel. <paramref name="Order"/> is a digital line's bit.</summary>
internal sealed record RhdChannel(string NativeName, string Name, int Order, RhdSignal Signal);

/// <summary>The header of an Intan RHD file, and the layout of the data blocks that follow it.</summary>
internal sealed class RhdHeader
{
    public const uint Magic = 0xC6912702;
    public const uint RhsMagic = 0xD69127AC;

    private const int MaxStringBytes = 1 << 20;

    private readonly BinaryReader _reader;
    private readonly List<RhdChannel> _channels = [];
    private readonly int _temperatureCount;

    private RhdHeader(string path, BinaryReader reader)
    {
        (Path, _reader) = (path, reader);
        if (reader.ReadUInt32() != Magic)
        {
            throw new InputException(
                $"{path} is an Intan RHS file, which is not supported; save its amplifier data as int16 and give --channels and --rate.");
        }

        var version = new Version(reader.ReadUInt16(), reader.ReadUInt16());
        SampleRateHz = reader.ReadSingle();
        Skip(2 + (6 * 4));
        int notchHz = reader.ReadInt16() switch { 1 => 50, 2 => 60, _ => 0 };
        UnappliedNotchHz = version.Major < 3 ? notchHz : 0;
        Skip(2 * 4);
        _ = (ReadString(), ReadString(), ReadString());
        _temperatureCount = version >= new Version(1, 1) ? reader.ReadUInt16() : 0;
        BoardMode = version >= new Version(1, 3) ? reader.ReadInt16() : 0;
        _ = version.Major >= 2 ? ReadString() : "";
        for (int groups = reader.ReadUInt16(); groups > 0; groups--)
        {
            ReadGroup();
        }

        BlockFrames = version.Major >= 2 ? 128 : 60;
        Bytes = reader.BaseStream.Position;
        BlockBytes = OffsetOf(RhdSignal.DigitalOut + 1);
        DataBytes = reader.BaseStream.Length - Bytes;
    }

    public string Path { get; }

    public double SampleRateHz { get; }

    /// <summary>A notch that the experimenter saw on screen and that older software left out of the file, or 0.</summary>
    public int UnappliedNotchHz { get; }

    public int BoardMode { get; }

    /// <summary>The header's own length.</summary>
    public long Bytes { get; }

    public long DataBytes { get; }

    public int BlockFrames { get; }

    public int BlockBytes { get; }

    public long BlockCount => DataBytes / BlockBytes;

    public static RhdHeader Read(string path)
    {
        using var reader = new BinaryReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
        try
        {
            return new(path, reader);
        }
        catch (EndOfStreamException)
        {
            throw Damaged(path);
        }
    }

    public RhdChannel[] Channels(RhdSignal signal) => [.. _channels.Where(channel => channel.Signal == signal)];

    public bool HasLayoutOf(RhdHeader other) =>
        SampleRateHz == other.SampleRateHz && BlockBytes == other.BlockBytes && _channels.SequenceEqual(other._channels);

    /// <summary>Samples of one channel in a block.</summary>
    public int FramesOf(RhdSignal signal) => signal switch { RhdSignal.Auxiliary => BlockFrames / 4, RhdSignal.Supply => 1, _ => BlockFrames };

    /// <summary>Runs of samples in a block. Digital lines share one word.</summary>
    public int RunsOf(RhdSignal signal) => signal >= RhdSignal.DigitalIn ? Math.Min(1, Channels(signal).Length) : Channels(signal).Length;

    /// <summary>Where a signal begins in a block. Temperature sensors are in no group, yet take room after the supply voltages.</summary>
    public int OffsetOf(RhdSignal signal) => (BlockFrames * sizeof(int))
        + (signal > RhdSignal.Supply ? _temperatureCount * sizeof(short) : 0)
        + Enum.GetValues<RhdSignal>().Where(earlier => earlier < signal).Sum(earlier => RunsOf(earlier) * FramesOf(earlier) * sizeof(short));

    /// <summary>The scale of a block's samples, which for unsigned ones have lost 32768.</summary>
    public ChannelInfo Describe(RhdChannel channel)
    {
        var (step, isCentred) = (channel.Signal, BoardMode) switch
        {
            (RhdSignal.Amplifier, _) => (0.195, true),
            (RhdSignal.Auxiliary, _) => (37.4, false),
            (RhdSignal.Supply, _) => (74.8, false),
            (_, 1) => (152.59, true),
            (_, 13) => (312.5, true),
            _ => (50.354, false),
        };
        return new(channel.Name, step, isCentred ? 0 : step * StoredType.UInt16.Zero);
    }

    private static InputException Damaged(string path) => new($"{path} has a damaged or incomplete Intan header; copy it again.");

    private void ReadGroup()
    {
        _ = (ReadString(), ReadString());
        var (isEnabled, count, _) = (_reader.ReadInt16() != 0, _reader.ReadUInt16(), _reader.ReadInt16());
        for (int i = 0; isEnabled && i < count; i++)
        {
            var (nativeName, customName) = (ReadString(), ReadString());
            var (order, _, signal, isSaved) = (_reader.ReadUInt16(), _reader.ReadInt16(), (RhdSignal)_reader.ReadInt16(), _reader.ReadInt16() != 0);
            Skip((6 * 2) + (2 * 4));
            if (!isSaved)
            {
                continue;
            }

            if (!Enum.IsDefined(signal) || _channels.Count > 2 * StreamInfo.MaxChannels)
            {
                throw Damaged(Path);
            }

            _channels.Add(new(nativeName, customName.Length > 0 ? customName : nativeName, order, signal));
        }
    }

    private string ReadString() => _reader.ReadUInt32() switch
    {
        uint.MaxValue => "",
        <= MaxStringBytes and var length => Encoding.Unicode.GetString(Skip((int)length)),
        _ => throw Damaged(Path),
    };

    private byte[] Skip(int count)
    {
        byte[] bytes = new byte[count];
        _reader.BaseStream.ReadExactly(bytes);
        return bytes;
    }
}
