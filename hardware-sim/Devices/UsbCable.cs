using System.Text;

namespace NeuroStream.HardwareSim;

/// <summary>
/// Carries the USB transfers of an emulated USB-1608GX over a loopback connection, so that another process can use it with no driver.
/// A request is its type, its number, a u16 value, a u16 length and any data. The reply is an i16 length, −1 for a stall, and any data.
/// </summary>
internal sealed class UsbCable(Usb1608Emulator device, int port) : SerialSimulator(port)
{
    private const int HeaderBytes = 6;

    private int _attachment;

    public override string Address => "mcc-usb://?line=0";

    protected override void OnOpened()
    {
        // The vendor's FPGA image is not ours to ask for.
        device.IsConfigured = true;
        _attachment = device.Attachment;
    }

    protected override void OnClosed()
    {
        device.Control(0x40, 0x13, []);
        device.DigitalLines.SeeHostLeave();
    }

    protected override int Obey(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < HeaderBytes)
        {
            return 0;
        }

        byte type = bytes[0];
        byte[] data = new byte[BitConverter.ToUInt16(bytes[4..])];
        int length = HeaderBytes + (type == 0x40 ? data.Length : 0);
        if (bytes.Length < length)
        {
            return 0;
        }

        if (!device.IsAttached || device.Attachment != _attachment)
        {
            HangUp();
            return 0;
        }

        bytes[HeaderBytes..length].CopyTo(data);
        byte[]? answer = Answer(type, bytes[1], BitConverter.ToUInt16(bytes[2..]), data);
        Reply([.. BitConverter.GetBytes((short)(answer?.Length ?? -1)), .. answer ?? []]);
        return length;
    }

    private byte[]? Answer(byte type, byte request, ushort value, byte[] data)
    {
        switch (type)
        {
            case 0x80:
                return [.. BitConverter.GetBytes(Usb1608Emulator.ProductId), .. Encoding.ASCII.GetBytes(device.Serial)];
            case 0x02:
                device.ClearHalt();
                return [];
            case 0x86 when data.Length == Usb1608Emulator.PacketBytes:
                return device.ReadPacket(data, TimeSpan.Zero) is { } length ? data[..length] : null;
            case 0x40:
                return device.Control(type, request, data, value) ? [] : null;
            default:
                return device.Control(type, request, data) ? data : null;
        }
    }
}
