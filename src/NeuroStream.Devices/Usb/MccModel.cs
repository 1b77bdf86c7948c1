namespace NeuroStream.Devices.Usb;

/// <summary>A member of Measurement Computing's USB-1608G family.</summary>
internal sealed record MccModel(ushort ProductId, string Name, int SamplesPerSecond, FpgaImage Fpga)
{
    public const ushort VendorId = 0x09DB;

    private static readonly MccModel[] All =
    [
        new(0x0110, "USB-1608G", 250_000, FpgaImage.Revision1),
        new(0x0111, "USB-1608GX", 500_000, FpgaImage.Revision1),
        new(0x0112, "USB-1608GX-2AO", 500_000, FpgaImage.Revision1),
        new(0x0134, "USB-1608G", 250_000, FpgaImage.Revision2),
        new(0x0135, "USB-1608GX", 500_000, FpgaImage.Revision2),
        new(0x0136, "USB-1608GX-2AO", 500_000, FpgaImage.Revision2),
    ];

    public static MccModel Of(UsbDeviceInfo device) => All.Single(model => model.ProductId == device.ProductId);

    public static IReadOnlyList<UsbDeviceInfo> Attached(IUsbBus bus) => bus.List(VendorId, product => All.Any(model => model.ProductId == product));
}
