using NeuroStream.Devices.Usb;
using NeuroStream.HardwareSim;

namespace NeuroStream.Devices.Tests;

/// <summary>Puts emulated devices behind the adapter's transport interface, as libusb and a host controller would.</summary>
internal sealed class EmulatedBus(Func<Usb1608Emulator[]> devices) : IUsbBus
{
    private Func<Usb1608Emulator[]> Devices => devices;

    /// <summary>What is not a vendor request, each with the number of requests that came before it.</summary>
    public List<(int AfterRequests, string Action)> Actions { get; } = [];

    public IReadOnlyList<UsbDeviceInfo> List(ushort vendorId, Func<ushort, bool> isWantedProduct) =>
    [
        .. devices().Index().Where(slot => slot.Item.IsAttached && vendorId == Usb1608Emulator.VendorId && isWantedProduct(Usb1608Emulator.ProductId))
            .Select(slot => new UsbDeviceInfo(Usb1608Emulator.ProductId, 1, slot.Index, slot.Item.Serial)),
    ];

    public IUsbTransport Open(UsbDeviceInfo device, byte bulkEndpoint)
    {
        Assert.Equal(0x86, bulkEndpoint);
        return new Transport(this, devices()[device.Address]);
    }

    public void Dispose()
    {
    }

    private sealed class Transport(EmulatedBus bus, Usb1608Emulator emulator) : IUsbTransport
    {
        private readonly int _attachment = emulator.Attachment;
        private byte[] _read = [];
        private int _filled;

        public int PacketBytes => Usb1608Emulator.PacketBytes;

        private Usb1608Emulator Device => emulator.IsAttached && emulator.Attachment == _attachment && bus.Devices().Contains(emulator)
            ? emulator
            : throw new IOException("the device was unplugged");

        public void ControlIn(byte request, Span<byte> reply) => Control(0xC0, request, reply);

        public void ControlOut(byte request, ReadOnlySpan<byte> data) => Control(0x40, request, data.ToArray());

        public void ControlOut(byte request, ushort value) => Control(0x40, request, [], value);

        public void ClearHalt()
        {
            bus.Actions.Add((Device.Requests.Length, "clear halt"));
            Device.ClearHalt();
        }

        public void QueueReads(int count, int bytesEach)
        {
            bus.Actions.Add((Device.Requests.Length, $"queue {count} reads of {bytesEach}"));
            (_read, _filled) = (new byte[bytesEach], 0);
        }

        public UsbReadResult NextRead(TimeSpan timeout, out ReadOnlySpan<byte> bytes)
        {
            int? length;
            do
            {
                length = Device.ReadPacket(_read.AsSpan(_filled), timeout);
                _filled += length ?? 0;
            }
            while (length == PacketBytes && _filled < _read.Length);

            // A read that is neither full nor ended by a short packet stays queued, with what it has.
            bytes = length == 0 ? default : _read.AsSpan(0, _filled);
            _filled -= bytes.Length;
            return length switch { null => UsbReadResult.Stall, 0 => UsbReadResult.Silence, _ => UsbReadResult.Data };
        }

        public byte[] CancelReads() => _read[..Interlocked.Exchange(ref _filled, 0)];

        public void Dispose()
        {
        }

        private void Control(byte type, byte request, Span<byte> data, int value = 0)
        {
            if (!Device.Control(type, request, data, value))
            {
                throw new IOException($"request 0x{request:X2} stalled");
            }
        }
    }
}
