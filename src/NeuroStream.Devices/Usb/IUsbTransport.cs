namespace NeuroStream.Devices.Usb;

/// <summary>An attached device. <paramref name="Serial"/> is null when it cannot be opened, and <paramref name="Problem"/> then says why.</summary>
internal sealed record UsbDeviceInfo(ushort ProductId, int Bus, int Address, string? Serial, string? Problem = null);

internal enum UsbReadResult
{
    Data,
    Silence,
    Stall,
}

/// <summary>The host's USB devices.</summary>
internal interface IUsbBus : IDisposable
{
    IReadOnlyList<UsbDeviceInfo> List(ushort vendorId, Func<ushort, bool> isWantedProduct);

    /// <summary>Opens a device and claims its first interface.</summary>
    IUsbTransport Open(UsbDeviceInfo device, byte bulkEndpoint);
}

/// <summary>
/// Vendor requests, which any thread may make, and one bulk IN endpoint, which one thread reads. Failures are <see cref="IOException"/>s.
/// </summary>
internal interface IUsbTransport : IDisposable
{
    int PacketBytes { get; }

    /// <summary>Fills the whole of <paramref name="reply"/>.</summary>
    void ControlIn(byte request, Span<byte> reply);

    void ControlOut(byte request, ReadOnlySpan<byte> data);

    /// <summary>A request that has no data, only a value.</summary>
    void ControlOut(byte request, ushort value);

    void ClearHalt();

    /// <summary>Queues reads, which the host controller then fills whether or not this process is running.</summary>
    void QueueReads(int count, int bytesEach);

    /// <summary>Waits for the oldest read. Its bytes, which even a stalled read may have, are valid until the next call queues it again.</summary>
    UsbReadResult NextRead(TimeSpan timeout, out ReadOnlySpan<byte> bytes);

    /// <summary>Takes back all reads, and returns the bytes that had already arrived in unbroken order.</summary>
    byte[] CancelReads();
}
