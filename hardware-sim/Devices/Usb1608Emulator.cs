using System.Buffers.Binary;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>One vendor request as it crossed the bus. <paramref name="Data"/> is empty for a read.</summary>
internal sealed record UsbRequest(byte Type, byte Request, int Length, byte[] Data);

/// <summary>
/// The firmware of a USB-1608GX, revision 2, whose inputs carry the source at one count a stored step. Lost packets are an overrun after
/// which the endpoint falls silent, and malformed ones an overrun that stalls it; a disconnect pulls the cable, and a restart cuts the power.
/// Its buffer never overruns by itself, so that a slow test is not a failing one.
/// </summary>
internal class Usb1608Emulator(ISignalSource source, PlaybackOptions options) : SimulatedDevice(source, options, 48)
{
    public const ushort VendorId = 0x09DB;
    public const ushort ProductId = 0x0135;
    public const int FpgaBytes = 73_722;
    public const int PacketBytes = 512;

    private const int MostRequestsKept = 100_000;

    private readonly object _gate = new();
    private readonly Queue<byte> _fifo = new();
    private readonly List<UsbRequest> _requests = [];
    private int[] _inputs = [0];
    private int _fpgaBytesLoaded = -1;
    private int _eepromAddress;
    private int _packetBytes = PacketBytes;
    private int _latch = 0xFF;
    private int _inputLines = 0xFF;
    private bool _running;
    private bool _overrun;
    private bool _halted;
    private bool _everStarted;

    public override string Address => $"mcc-usb://{Serial}";

    public string Serial { get; init; } = "01D2C3B4";

    /// <summary>The slope and offset of each range, in the order of their codes.</summary>
    public (float Slope, float Offset)[] Calibration { get; init; } = [(1, 0), (1, 0), (1, 0), (1, 0)];

    /// <summary>What the lines that are outputs do. All start as inputs, over a latch that an earlier program left high.</summary>
    public LineWatcher DigitalLines { get; } = new("DIO", options.Pulses);

    public bool IsConfigured { get; set; }

    public bool IsAttached { get; private set; } = true;

    /// <summary>Rises each time the device is plugged in, which makes older handles useless.</summary>
    public int Attachment { get; private set; }

    public UsbRequest[] Requests
    {
        get
        {
            lock (_gate)
            {
                return [.. _requests];
            }
        }
    }

    /// <summary>Obeys a vendor request, filling <paramref name="data"/> if it is a read. False is a stall.</summary>
    public bool Control(byte type, byte request, Span<byte> data, int value = 0)
    {
        lock (_gate)
        {
            _requests.RemoveRange(0, _requests.Count >= MostRequestsKept ? MostRequestsKept / 2 : 0);
            _requests.Add(new(type, request, data.Length, type == 0x40 ? data.ToArray() : []));
            return type == 0x40 ? Obey(request, data, value) : type == 0xC0 && Answer(request, data);
        }
    }

    public void ClearHalt()
    {
        lock (_gate)
        {
            _halted = false;
        }
    }

    /// <summary>The next packet from the sample endpoint: its length, 0 if none is ready in time, or null for a stall.</summary>
    public int? ReadPacket(Span<byte> packet, TimeSpan timeout)
    {
        lock (_gate)
        {
            long deadline = Environment.TickCount64 + (long)timeout.TotalMilliseconds;
            while (_fifo.Count < _packetBytes && !_halted && deadline - Environment.TickCount64 is > 0 and long leftMs)
            {
                Monitor.Wait(_gate, (int)leftMs);
            }

            if (_fifo.Count < _packetBytes)
            {
                return _halted ? null : 0;
            }

            for (int i = 0; i < _packetBytes; i++)
            {
                packet[i] = _fifo.Dequeue();
            }

            return _packetBytes;
        }
    }

    public override void Dispose()
    {
    }

    protected override void WaitForStart(CancellationToken cancellation)
    {
        lock (_gate)
        {
            while (!_everStarted)
            {
                Monitor.Wait(_gate, 20);
                cancellation.ThrowIfCancellationRequested();
            }
        }
    }

    protected override void BeginFault(FaultKind kind)
    {
        lock (_gate)
        {
            if (kind is FaultKind.Loss or FaultKind.Malformed)
            {
                _overrun = true;
                _halted = kind == FaultKind.Malformed;
            }
            else if (kind is FaultKind.Disconnect or FaultKind.Restart)
            {
                IsAttached = false;
                _running = false;
                IsConfigured = IsConfigured && kind == FaultKind.Disconnect;
                Attachment++;
            }

            Monitor.PulseAll(_gate);
        }
    }

    protected override void EndFault(FaultKind kind, long nextSample) => IsAttached = true;

    protected override void Send(Packet packet, FaultKind? fault)
    {
        lock (_gate)
        {
            for (int frame = 0; _running && !_overrun && (fault is null or FaultKind.Split) && frame < packet.FrameCount; frame++)
            {
                foreach (int input in _inputs)
                {
                    ushort count = ToCount(input < Info.ChannelCount ? packet.Microvolts[(frame * Info.ChannelCount) + input] / Info.Scales[input] : 0);
                    _fifo.Enqueue((byte)count);
                    _fifo.Enqueue((byte)(count >> 8));
                }
            }

            Monitor.PulseAll(_gate);
        }
    }

    private bool Obey(byte request, ReadOnlySpan<byte> data, int value)
    {
        switch (request)
        {
            case 0x00 or 0x02 when IsConfigured && data.IsEmpty:
                _inputLines = request == 0x00 ? value : _inputLines;
                _latch = request == 0x02 ? value : _latch;
                DigitalLines.See(_latch & ~_inputLines);
                return true;
            case 0x50 when data is [0xAD]:
                _fpgaBytesLoaded = 0;
                IsConfigured = false;
                return true;
            case 0x51 when _fpgaBytesLoaded >= 0 && data.Length is >= 1 and <= 64:
                _fpgaBytesLoaded += data.Length;
                IsConfigured = _fpgaBytesLoaded == FpgaBytes;
                return true;
            case 0x31 when data.Length == 2:
                _eepromAddress = BinaryPrimitives.ReadUInt16LittleEndian(data);
                return true;
            case 0x14 when IsConfigured && !_running && data.Length == 16 && data.IndexOfAnyInRange<byte>(0x80, 0xFF) is >= 0 and int last:
                _inputs = [.. data[..(last + 1)].ToArray().Select(entry => (entry & 7) + ((entry & 0x60) == 0x40 ? 8 : 0))];
                return true;
            case 0x12 when IsConfigured && !_running && data.Length is 14 or 15:
                _packetBytes = 2 * (data[12] + 1);
                _running = true;
                _overrun = false;
                _everStarted = true;
                Monitor.PulseAll(_gate);
                return true;
            case 0x13:
                _running = false;
                return true;
            case 0x15:
                _fifo.Clear();
                return true;
            default:
                return false;
        }
    }

    private bool Answer(byte request, Span<byte> reply)
    {
        int status = (_running ? 0x0002 : 0) | (_overrun ? 0x0004 : 0) | (IsConfigured ? 0x0100 : 0);
        byte[]? answer = request switch
        {
            0x40 => BitConverter.GetBytes((ushort)status),
            0x30 when _eepromAddress == 0x7000 =>
                [.. Calibration.SelectMany(range => BitConverter.GetBytes(range.Slope).Concat(BitConverter.GetBytes(range.Offset)))],
            0x30 when _eepromAddress == 0x7098 => [0x07, 0xE8, 0, 3, 0, 14, 0, 9, 0, 26, 0, 53],
            0x52 when IsConfigured => [0x00, 0x01],
            0x10 when IsConfigured && !_running => [0x00, 0x80],
            0x00 when IsConfigured => [(byte)_inputLines],
            0x01 when IsConfigured => [(byte)DigitalLines.Levels],
            0x02 when IsConfigured => [(byte)_latch],
            0x28 when IsConfigured => [0],
            _ => null,
        };
        return answer?.Length == reply.Length && answer.AsSpan().TryCopyTo(reply);
    }
}
