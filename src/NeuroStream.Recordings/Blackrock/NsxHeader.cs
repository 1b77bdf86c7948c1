using NeuroStream.Signals;

namespace NeuroStream.Recordings.Blackrock;

/// <summary>One column of an NSx file. Version 2.1 stores no scale, and a stored <paramref name="Zero"/> is 0 V.</summary>
internal sealed record NsxChannel(int Id, string Name, double? MicrovoltsPerStep, double Zero, bool IsElectrode);

/// <summary>The header of a Blackrock NSx file, of version 2.1 to 3.0.</summary>
internal sealed class NsxHeader
{
    /// <summary>The rate of which every stream's is a fraction.</summary>
    public const double ClockHz = 30000;

    private const int OldBytes = 32;
    private const int BasicBytes = 314;
    private const int ChannelBytes = 66;

    // Of a system of version 2.1, which numbers its analog inputs after these.
    private const int OldElectrodes = 128;

    public NsxHeader(string path)
    {
        Path = path;
        using var file = new DataFile(path);
        bool isOld = file.ReadBytes(0, 8).AsSpan().SequenceEqual("NEURALSG"u8);
        ReadOnlySpan<byte> basic = file.ReadBytes(0, isOld ? OldBytes : BasicBytes);
        SampleRateHz = ClockHz / basic.At<uint>(isOld ? 24 : 286);
        uint count = basic.At<uint>(isOld ? 28 : 310);
        StreamCatalog.CheckLimits(path, System.IO.Path.GetFileName(path), count, SampleRateHz);
        byte[] entries = file.ReadBytes(basic.Length, count * (isOld ? sizeof(uint) : ChannelBytes));
        Bytes = basic.Length + entries.Length;
        TimeBytes = (isOld, basic[8]) switch
        {
            (true, _) => 0,
            (_, < 3) => sizeof(uint),
            _ => sizeof(long),
        };
        TicksPerSecond = isOld ? ClockHz : basic.At<uint>(290);
        if (!isOld && (basic.At<uint>(10) != Bytes || TicksPerSecond == 0))
        {
            throw new InputException(
                $"{path} has a damaged NSx header, whose length or clock does not fit its {count} channels; copy it again.");
        }

        Channels = [.. entries.Chunk(isOld ? sizeof(uint) : ChannelBytes)
            .Select(entry => isOld ? OldChannel(entry) : Channel(entry))];
    }

    public string Path { get; }

    public int Bytes { get; }

    public double SampleRateHz { get; }

    /// <summary>The size of a packet's time; 0 for version 2.1, which has no packets.</summary>
    public int TimeBytes { get; }

    public double TicksPerSecond { get; }

    public NsxChannel[] Channels { get; }

    public int FrameBytes => Channels.Length * sizeof(short);

    public static bool IsIn(string path) =>
        DataFile.Peek(path, 8) is { Length: 8 } start && Fields.Text(start, 0, 8) is "NEURALSG" or "NEURALCD" or "BRSMPGRP";

    private static NsxChannel OldChannel(ReadOnlySpan<byte> entry)
    {
        int id = entry.At<int>(0);
        return id <= OldElectrodes
            ? new(id, $"chan{id}", null, 0, IsElectrode: true)
            : new(id, $"ainp{id - OldElectrodes}", null, 0, IsElectrode: false);
    }

    private static NsxChannel Channel(ReadOnlySpan<byte> entry)
    {
        int id = entry.At<ushort>(2);
        string name = entry.Text(4, 16) is { Length: > 0 } label ? label : $"chan{id}";
        double leastStored = entry.At<short>(22), mostStored = entry.At<short>(24);
        double least = entry.At<short>(26), most = entry.At<short>(28);
        double step = (most - least) / (mostStored - leastStored);
        double? stepUv = step * Units.Microvolts(entry.Text(30, 16));
        double zero = double.IsNormal(step) ? leastStored - (least / step) : 0;

        // The analog inputs span volts, whatever they are named.
        bool isInput = name.StartsWith("ainp", StringComparison.OrdinalIgnoreCase) || stepUv > ScaleCheck.MostStepUv;
        return new(id, name, stepUv, zero, IsElectrode: !isInput);
    }
}
