using System.Text;

namespace NeuroStream.Devices.Usb;

/// <summary>The host's USB devices, through libusb.</summary>
internal sealed unsafe class LibUsbBus : IUsbBus
{
    private nint _context;

    public IReadOnlyList<UsbDeviceInfo> List(ushort vendorId, Func<ushort, bool> isWantedProduct)
    {
        var found = new List<UsbDeviceInfo>();
        ForEachDevice(device =>
        {
            if (LibUsb.GetDeviceDescriptor(device, out var descriptor) == 0 && descriptor.VendorId == vendorId && isWantedProduct(descriptor.ProductId))
            {
                var (serial, problem) = ReadSerial(device, descriptor.SerialIndex);
                found.Add(new(descriptor.ProductId, LibUsb.GetBusNumber(device), LibUsb.GetDeviceAddress(device), serial, problem));
            }
        });
        return found;
    }

    public IUsbTransport Open(UsbDeviceInfo device, byte bulkEndpoint)
    {
        IUsbTransport? transport = null;
        ForEachDevice(candidate =>
        {
            if (LibUsb.GetBusNumber(candidate) == device.Bus && LibUsb.GetDeviceAddress(candidate) == device.Address)
            {
                transport ??= new LibUsbTransport(_context, candidate, bulkEndpoint);
            }
        });
        return transport ?? throw new IOException("the device was unplugged");
    }

    public void Dispose()
    {
        if (_context != 0)
        {
            LibUsb.Exit(_context);
            _context = 0;
        }
    }

    private static (string? Serial, string? Problem) ReadSerial(nint device, byte index)
    {
        int result = LibUsb.Open(device, out nint handle);
        if (result < 0)
        {
            return (null, LibUsb.Explain(result));
        }

        const int MaxLength = 128;
        byte* text = stackalloc byte[MaxLength];
        result = LibUsb.GetStringDescriptor(handle, index, text, MaxLength);
        LibUsb.Close(handle);
        return result < 0 ? (null, LibUsb.Explain(result)) : (Encoding.ASCII.GetString(text, result), null);
    }

    private void ForEachDevice(Action<nint> visit)
    {
        LibUsb.Require();
        if (_context == 0)
        {
            // libusb cannot start on a computer with no USB bus, which has no devices either.
            if (LibUsb.Init(out nint context) < 0)
            {
                return;
            }

            _context = context;
        }

        int count = LibUsb.Check((int)LibUsb.GetDeviceList(_context, out nint* list), "listing USB devices");
        try
        {
            for (int i = 0; i < count; i++)
            {
                visit(list[i]);
            }
        }
        finally
        {
            LibUsb.FreeDeviceList(list, unreference: 1);
        }
    }
}
