using System.Buffers.Binary;
using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using NeuroStream.Devices.Links;

namespace NeuroStream.Devices.Usb;

/// <summary>
/// The one device of <c>simulate --as mcc-usb</c>, whose USB transfers cross a loopback connection. A request is its type, its number,
/// a u16 value, a u16 length and any data. The reply is an i16 length, negative for a stall, and any data.
/// </summary>
internal sealed class SimulatorBus(int port) : IUsbBus, IUsbTransport
{
    private const byte Identify = 0x80;
    private const byte ClearFeature = 0x02;
    private const byte VendorOut = 0x40;
    private const byte VendorIn = 0xC0;
    private const byte BulkIn = 0x86;

    private readonly Lock _gate = new();
    private readonly byte[] _packet = new byte[512];
    private NetworkStream? _stream;

    public int PacketBytes => _packet.Length;

    public IReadOnlyList<UsbDeviceInfo> List(ushort vendorId, Func<ushort, bool> isWantedProduct)
    {
        Dispose();
        _stream = new(Sockets.ConnectToSimulator(port, CancellationToken.None), ownsSocket: true) { ReadTimeout = 5000 };
        int length = Exchange(Identify, 0, 0, [], _packet);
        ushort productId = BinaryPrimitives.ReadUInt16LittleEndian(_packet);
        return length > 2 && isWantedProduct(productId) ? [new(productId, 0, 0, Encoding.ASCII.GetString(_packet, 2, length - 2))] : [];
    }

    public IUsbTransport Open(UsbDeviceInfo device, byte bulkEndpoint) => this;

    public void ControlIn(byte request, Span<byte> reply) => Check(request, Exchange(VendorIn, request, 0, [], reply) == reply.Length);

    public void ControlOut(byte request, ReadOnlySpan<byte> data) => Check(request, Exchange(VendorOut, request, 0, data, []) == 0);

    public void ControlOut(byte request, ushort value) => Check(request, Exchange(VendorOut, request, value, [], []) == 0);

    public void ClearHalt() => Exchange(ClearFeature, 1, 0, [], []);

    public void QueueReads(int count, int bytesEach)
    {
        // The simulator's buffer never overruns.
    }

    public UsbReadResult NextRead(TimeSpan timeout, out ReadOnlySpan<byte> bytes)
    {
        long began = Stopwatch.GetTimestamp();
        int length;
        while ((length = Exchange(BulkIn, 0, 0, [], _packet)) == 0 && Stopwatch.GetElapsedTime(began) < timeout)
        {
            Thread.Sleep(1);
        }

        bytes = _packet.AsSpan(0, Math.Max(0, length));
        return length switch { < 0 => UsbReadResult.Stall, 0 => UsbReadResult.Silence, _ => UsbReadResult.Data };
    }

    public byte[] CancelReads() => [];

    public void Dispose() => _stream?.Dispose();

    private static void Check(byte request, bool hasPassed)
    {
        if (!hasPassed)
        {
            throw new IOException($"USB request 0x{request:X2} failed");
        }
    }

    private int Exchange(byte type, byte request, ushort value, ReadOnlySpan<byte> data, Span<byte> reply)
    {
        lock (_gate)
        {
            int asked = data.Length + reply.Length;
            Span<byte> header = [0, 0];
            try
            {
                _stream!.Write([type, request, (byte)value, (byte)(value >> 8), (byte)asked, (byte)(asked >> 8), .. data]);
                _stream.ReadExactly(header);
                int length = BinaryPrimitives.ReadInt16LittleEndian(header);
                Check(request, length <= reply.Length);
                _stream.ReadExactly(reply[..Math.Max(0, length)]);
                return length;
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                throw new IOException("the simulated device was unplugged", error);
            }
        }
    }
}
