using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Intan;

/// <summary>The kinds of channel, in the order of a data block.</summary>
internal enum IntanSignal
{
    Amplifier,
    DcAmplifier,
    Stim,
    Auxiliary,
    Supply,
    AnalogIn,
    AnalogOut,
    DigitalIn,
    DigitalOut,

    // The amplifiers' two bands are saved only in folders.
    Highpass,
    Lowpass,
}

/// <summary>An enabled channel. <paramref name="Order"/> is a digital line's bit.</summary>
internal sealed record IntanChannel(string NativeName, string Name, int Order, IntanSignal Signal);

/// <summary>The header of an Intan RHD or RHS file, and the layout of the data blocks that follow it.</summary>
internal sealed class IntanHeader
{
    private const uint RhdMagic = 0xC6912702;
    private const uint RhsMagic = 0xD69127AC;
    private const int MaxStringBytes = 1 << 20;

    private readonly BinaryReader _reader;
    private readonly List<IntanChannel> _channels = [];
    private readonly int _temperatureCount;
    private readonly bool _hasDcAmplifiers;

    private IntanHeader(string path, BinaryReader reader)
    {
        Path = path;
        _reader = reader;
        IsRhs = reader.ReadUInt32() == RhsMagic;
        var version = new Version(reader.ReadUInt16(), reader.ReadUInt16());
        SampleRateHz = reader.ReadSingle();

        // The filters' settings. RHS has a second lower edge, for settling after a stimulus.
        Skip(2 + ((IsRhs ? 8 : 6) * 4));
        int notchHz = reader.ReadInt16() switch { 1 => 50, 2 => 60, _ => 0 };
        UnappliedNotchHz = version.Major < 3 ? notchHz : 0;

        // The impedance test's frequencies, the stimulator's settings and three notes.
        Skip((2 * 4) + (IsRhs ? (2 * 2) + (3 * 4) : 0));
        _ = (ReadString(), ReadString(), ReadString());
        _hasDcAmplifiers = IsRhs && reader.ReadInt16() != 0;
        _temperatureCount = !IsRhs && version >= new Version(1, 1) ? reader.ReadUInt16() : 0;
        BoardMode = IsRhs || version >= new Version(1, 3) ? reader.ReadInt16() : 0;
        _ = IsRhs || version.Major >= 2 ? ReadString() : "";
        for (int groups = reader.ReadUInt16(); groups > 0; groups--)
        {
            ReadGroup();
        }

        BlockFrames = IsRhs || version.Major >= 2 ? 128 : 60;
        Bytes = reader.BaseStream.Position;
        BlockBytes = OffsetOf(IntanSignal.DigitalOut + 1);
        DataBytes = reader.BaseStream.Length - Bytes;
        if (BlockCount > 0)
        {
            FirstCounter = reader.ReadInt32();
            reader.BaseStream.Position = Bytes + ((BlockCount - 1) * BlockBytes) + ((BlockFrames - 1) * sizeof(int));
            LastCounter = reader.ReadInt32();
        }
    }

    /// <summary>The signals that are streams. The others are events.</summary>
    public static IEnumerable<IntanSignal> Waveforms =>
        Enum.GetValues<IntanSignal>().Except([IntanSignal.Stim, IntanSignal.DigitalIn, IntanSignal.DigitalOut]);

    public string Path { get; }

    public bool IsRhs { get; }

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

    /// <summary>The sample number of the first frame, or 0 if there is none.</summary>
    public int FirstCounter { get; }

    public int LastCounter { get; }

    public static bool HasMagic(string path) =>
        DataFile.Peek(path, 4) is { Length: 4 } start && BitConverter.ToUInt32(start) is RhdMagic or RhsMagic;

    public static bool IsElectrodes(IntanSignal signal) =>
        signal is IntanSignal.Amplifier or IntanSignal.Highpass or IntanSignal.Lowpass;

    /// <summary>The DC amplifiers have 10 bits, which are the same read as signed and lose nothing to a large offset.</summary>
    public static StoredType TypeInBlock(IntanSignal signal) =>
        signal == IntanSignal.DcAmplifier ? StoredType.Int16 : StoredType.UInt16;

    public static IntanHeader Read(string path)
    {
        using var reader =
            new BinaryReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
        try
        {
            return new(path, reader);
        }
        catch (EndOfStreamException)
        {
            throw Damaged(path);
        }
    }

    public IntanChannel[] Channels(IntanSignal signal)
    {
        bool isOfAmplifiers = signal switch
        {
            IntanSignal.DcAmplifier => _hasDcAmplifiers,
            IntanSignal.Stim => IsRhs,
            _ => signal is IntanSignal.Highpass or IntanSignal.Lowpass,
        };
        return isOfAmplifiers
            ? [.. Channels(IntanSignal.Amplifier).Select(channel => channel with { Signal = signal })]
            : [.. _channels.Where(channel => channel.Signal == signal)];
    }

    public bool HasLayoutOf(IntanHeader other) =>
        SampleRateHz == other.SampleRateHz && BlockBytes == other.BlockBytes && _channels.SequenceEqual(other._channels);

    /// <summary>Samples of one channel in a block.</summary>
    public int FramesOf(IntanSignal signal) =>
        signal switch { IntanSignal.Auxiliary => BlockFrames / 4, IntanSignal.Supply => 1, _ => BlockFrames };

    /// <summary>Runs of samples in a block. Digital lines share one word.</summary>
    public int RunsOf(IntanSignal signal) =>
        signal is IntanSignal.DigitalIn or IntanSignal.DigitalOut
            ? Math.Min(1, Channels(signal).Length)
            : Channels(signal).Length;

    /// <summary>Where a signal begins in a block. Temperature sensors are in no group, yet take room after the supply voltages.</summary>
    public int OffsetOf(IntanSignal signal) => (BlockFrames * sizeof(int))
        + (signal > IntanSignal.Supply ? _temperatureCount * sizeof(short) : 0)
        + Enum.GetValues<IntanSignal>().Where(earlier => earlier < signal)
            .Sum(earlier => RunsOf(earlier) * FramesOf(earlier) * sizeof(short));

    /// <summary>The scale of a block's samples, which for those that are read as unsigned have lost 32768.</summary>
    public ChannelInfo Describe(IntanChannel channel)
    {
        var (stepUv, zero) = (channel.Signal, BoardMode) switch
        {
            _ when IsElectrodes(channel.Signal) => (0.195, 32768),
            (IntanSignal.DcAmplifier, _) => (-19230, 32768 + 512),
            (IntanSignal.Auxiliary, _) => (37.4, 0),
            (IntanSignal.Supply, _) => (74.8, 0),
            _ when IsRhs || BoardMode == 13 => (312.5, 32768),
            (_, 1) => (152.59, 32768),
            _ => (50.354, 0),
        };
        return new(channel.Name, stepUv, stepUv * (StoredType.UInt16.Zero - zero));
    }

    private static InputException Damaged(string path) =>
        new($"{path} has a damaged or incomplete Intan header; copy it again.");

    private void ReadGroup()
    {
        _ = (ReadString(), ReadString());
        var (isEnabled, count, _) = (_reader.ReadInt16() != 0, _reader.ReadUInt16(), _reader.ReadInt16());
        for (int i = 0; isEnabled && i < count; i++)
        {
            var (nativeName, customName) = (ReadString(), ReadString());
            int order = _reader.ReadUInt16();
            Skip(2);
            var signal = SignalOf(_reader.ReadInt16());
            bool isSaved = _reader.ReadInt16() != 0;

            // The chip's wiring, the spike scope's settings and the impedance.
            Skip(((IsRhs ? 7 : 6) * 2) + (2 * 4));
            if (!isSaved)
            {
                continue;
            }

            if (signal is null || _channels.Count > 2 * StreamInfo.MaxChannels)
            {
                throw Damaged(Path);
            }

            _channels.Add(new(nativeName, customName.Length > 0 ? customName : nativeName, order, signal.Value));
        }
    }

    private IntanSignal? SignalOf(int code) => (code, IsRhs) switch
    {
        (0, _) => IntanSignal.Amplifier,
        (1, false) => IntanSignal.Auxiliary,
        (2, false) => IntanSignal.Supply,
        (3, _) => IntanSignal.AnalogIn,
        (4, true) => IntanSignal.AnalogOut,
        (4, false) or (5, true) => IntanSignal.DigitalIn,
        (5, false) or (6, true) => IntanSignal.DigitalOut,
        _ => null,
    };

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
