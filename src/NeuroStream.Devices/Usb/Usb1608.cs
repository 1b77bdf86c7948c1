using System.Buffers.Binary;

namespace NeuroStream.Devices.Usb;

[Flags]
internal enum MccStatus
{
    ScanRunning = 0x0002,
    Overrun = 0x0004,
    FpgaConfigured = 0x0100,
}

/// <summary>The USB-1608G's vendor requests. None of them writes the EEPROM, which also holds the firmware.</summary>
internal sealed class Usb1608(IUsbTransport usb)
{
    public const byte SampleEndpoint = 0x86;

    private const int FpgaChunkBytes = 64;
    private const ushort CalibrationAddress = 0x7000;
    private const ushort CalibrationDateAddress = 0x7098;

    private enum Query : byte
    {
        DigitalDirection = 0x00,
        Conversion = 0x10,
        TimerControl = 0x28,
        EepromData = 0x30,
        Status = 0x40,
        FpgaVersion = 0x52,
    }

    private enum Order : byte
    {
        StartScan = 0x12,
        StopScan = 0x13,
        ChannelList = 0x14,
        EmptyFifo = 0x15,
        EepromAddress = 0x31,
        BeginFpgaLoad = 0x50,
        FpgaData = 0x51,
    }

    public MccStatus ReadStatus() => (MccStatus)BinaryPrimitives.ReadUInt16LittleEndian(Ask(Query.Status, 2));

    /// <returns>Whether the FPGA took the image.</returns>
    public bool LoadFpga(byte[] image, CancellationToken cancellation)
    {
        Send(Order.BeginFpgaLoad, [0xAD]);
        foreach (byte[] chunk in image.Chunk(FpgaChunkBytes))
        {
            cancellation.ThrowIfCancellationRequested();
            Send(Order.FpgaData, chunk);
        }

        return ReadStatus().HasFlag(MccStatus.FpgaConfigured);
    }

    /// <summary>Stops any scan that was left running and reads a range's calibration, by the vendor driver's own sequence of requests.</summary>
    public (double Slope, double Offset, int Year) Initialise(int rangeCode)
    {
        Ask(Query.FpgaVersion, 2);
        StopScan();
        var pair = ReadEeprom(CalibrationAddress, 32).AsSpan(8 * rangeCode);
        int year = BinaryPrimitives.ReadUInt16BigEndian(ReadEeprom(CalibrationDateAddress, 12));

        // The first conversion after an FPGA load is invalid.
        LoadChannelList([0, 1, 2, 3, 4, 5, 6, 7], rangeCode: 0, differential: true);
        LoadChannelList([0], rangeCode: 0, differential: true);
        Ask(Query.Conversion, 2);
        Ask(Query.DigitalDirection, 1);
        Ask(Query.TimerControl, 1);
        return (BinaryPrimitives.ReadSingleLittleEndian(pair), BinaryPrimitives.ReadSingleLittleEndian(pair[4..]), year);
    }

    /// <summary>Starts a continuous scan, with enough reads queued to outlast a long pause of this process: the FIFO holds about 10 ms.</summary>
    /// <returns>The time that one read takes to fill.</returns>
    public TimeSpan StartScan(MccSettings settings)
    {
        const byte Burst = 0x01;
        const double QueuedSeconds = 0.5;

        // Like the vendor's driver, ask for a packet a scan at low rates, where a full packet would be long in coming.
        bool packetPerScan = settings.SampleRateHz <= 1000;
        double bytesPerSecond = settings.SampleRateHz * settings.Inputs.Length * sizeof(ushort);
        int packets = packetPerScan ? 1 : Math.Max(1, (int)Math.Round(bytesPerSecond * settings.TransferMs / 1000 / usb.PacketBytes));
        double readSeconds = packetPerScan ? 1 / settings.SampleRateHz : packets * usb.PacketBytes / bytesPerSecond;

        LoadChannelList(settings.Inputs, settings.RangeCode, settings.IsDifferential);
        usb.ClearHalt();
        Send(Order.EmptyFifo, []);
        usb.QueueReads(Math.Clamp((int)(QueuedSeconds / readSeconds), 8, 512), packets * usb.PacketBytes);

        Span<byte> start = stackalloc byte[15];
        BinaryPrimitives.WriteUInt32LittleEndian(start[8..], settings.PacerPeriod);
        start[12] = (byte)((packetPerScan ? settings.Inputs.Length : usb.PacketBytes / sizeof(ushort)) - 1);
        start[13] = Burst;
        Send(Order.StartScan, start);
        return TimeSpan.FromSeconds(readSeconds);
    }

    public void StopScan() => Send(Order.StopScan, []);

    private void LoadChannelList(ReadOnlySpan<int> inputs, int rangeCode, bool differential)
    {
        Span<byte> list = stackalloc byte[16];
        for (int i = 0; i < inputs.Length; i++)
        {
            int mode = differential ? 0 : 1 + (inputs[i] / 8);
            list[i] = (byte)((inputs[i] % 8) | (rangeCode << 3) | (mode << 5) | (i == inputs.Length - 1 ? 0x80 : 0));
        }

        Send(Order.ChannelList, list);
    }

    private byte[] ReadEeprom(ushort address, int length)
    {
        Send(Order.EepromAddress, [(byte)address, (byte)(address >> 8)]);
        return Ask(Query.EepromData, length);
    }

    private byte[] Ask(Query query, int length)
    {
        byte[] reply = new byte[length];
        usb.ControlIn((byte)query, reply);
        return reply;
    }

    private void Send(Order order, ReadOnlySpan<byte> data) => usb.ControlOut((byte)order, data);
}
