using System.Diagnostics;
using System.Runtime.InteropServices;
using static NeuroStream.Devices.Usb.LibUsb;

namespace NeuroStream.Devices.Usb;

/// <summary>An open device, with a ring of asynchronous bulk reads. An endpoint completes its reads in the order they were queued.</summary>
internal sealed unsafe class LibUsbTransport : IUsbTransport
{
    private const byte VendorOut = 0x40;
    private const byte VendorIn = 0xC0;
    private const uint ControlTimeoutMs = 1000;

    private static readonly TimeSpan CancelTimeout = TimeSpan.FromSeconds(5);

    private readonly nint _context;
    private readonly byte _endpoint;
    private nint _handle;
    private Transfer*[] _reads = [];
    private int _oldest;
    private Transfer* _lent;

    public LibUsbTransport(nint context, nint device, byte endpoint)
    {
        _context = context;
        _endpoint = endpoint;
        PacketBytes = Check(GetMaxPacketSize(device, endpoint), "finding the sample endpoint");
        Check(Open(device, out _handle), "opening the device");
        if (ClaimInterface(_handle, 0) is < 0 and int error)
        {
            Close(_handle);
            Check(error, "claiming the device");
        }
    }

    public int PacketBytes { get; }

    public void ControlIn(byte request, Span<byte> reply) => Control(VendorIn, request, reply);

    public void ControlOut(byte request, ReadOnlySpan<byte> data) => Control(VendorOut, request, data);

    public void ControlOut(byte request, ushort value) => Control(VendorOut, request, [], value);

    public void ClearHalt() => Check(LibUsb.ClearHalt(_handle, _endpoint), "clearing the sample endpoint");

    public void QueueReads(int count, int bytesEach)
    {
        CancelReads();
        _reads = new Transfer*[count];
        for (int i = 0; i < count; i++)
        {
            _reads[i] = Allocate(bytesEach);
        }

        foreach (var read in _reads)
        {
            Submit(read);
        }
    }

    public UsbReadResult NextRead(TimeSpan timeout, out ReadOnlySpan<byte> bytes)
    {
        bytes = default;
        if (_lent != null)
        {
            Submit(_lent);
            _lent = null;
        }

        var read = _reads[_oldest];
        if (!WaitFor(read, timeout))
        {
            return UsbReadResult.Silence;
        }

        _lent = read;
        _oldest = (_oldest + 1) % _reads.Length;
        bytes = new(read->Buffer, read->ActualLength);
        return read->Status switch
        {
            TransferStatus.Completed => UsbReadResult.Data,
            TransferStatus.Stall => UsbReadResult.Stall,
            TransferStatus.NoDevice => throw new IOException("the device was unplugged"),
            var status => throw new IOException($"a USB transfer failed ({status}); check the cable"),
        };
    }

    public byte[] CancelReads()
    {
        // Newest first, so that no later read can take packets after an earlier one has ended short.
        for (int i = _reads.Length - 1; i >= 0; i--)
        {
            var read = _reads[(_oldest + i) % _reads.Length];
            if (read != null && *read->UserData == 0)
            {
                _ = CancelTransfer(read);
            }
        }

        var arrived = new List<byte>();
        bool unbroken = _lent == null || _lent->Status == TransferStatus.Completed;
        long began = Stopwatch.GetTimestamp();
        for (int i = 0; i < _reads.Length; i++)
        {
            // A read that never comes back is leaked, since the kernel may still write to it.
            var read = _reads[(_oldest + i) % _reads.Length];
            if (read == null || !WaitFor(read, CancelTimeout - Stopwatch.GetElapsedTime(began)))
            {
                unbroken = false;
                continue;
            }

            if (unbroken && read != _lent && read->Status is TransferStatus.Completed or TransferStatus.Cancelled)
            {
                arrived.AddRange(new ReadOnlySpan<byte>(read->Buffer, read->ActualLength));
            }

            unbroken &= read->Status == TransferStatus.Completed;
            NativeMemory.Free(read->UserData);
            NativeMemory.Free(read->Buffer);
            FreeTransfer(read);
        }

        _reads = [];
        _oldest = 0;
        _lent = null;
        return [.. arrived];
    }

    public void Dispose()
    {
        if (_handle != 0)
        {
            CancelReads();
            _ = ReleaseInterface(_handle, 0);
            Close(_handle);
            _handle = 0;
        }
    }

    [UnmanagedCallersOnly]
    private static void OnFinished(Transfer* read) => *read->UserData = 1;

    private static void Submit(Transfer* read)
    {
        *read->UserData = 0;
        if (SubmitTransfer(read) is < 0 and int error)
        {
            *read->UserData = 1;
            read->Status = TransferStatus.Error;
            Check(error, "queueing a read");
        }
    }

    /// <summary>The user data is a flag, which is 0 only while libusb has the read.</summary>
    private Transfer* Allocate(int bytes)
    {
        var read = AllocTransfer(0);
        if (read == null)
        {
            throw new IOException("libusb is out of memory");
        }

        read->Handle = _handle;
        read->Endpoint = _endpoint;
        read->Type = BulkTransfer;
        read->Length = bytes;
        read->Buffer = (byte*)NativeMemory.Alloc((nuint)bytes);
        read->Callback = &OnFinished;
        read->UserData = (int*)NativeMemory.Alloc(sizeof(int));
        *read->UserData = 1;
        return read;
    }

    private bool WaitFor(Transfer* read, TimeSpan timeout)
    {
        long began = Stopwatch.GetTimestamp();
        for (var left = timeout; *read->UserData == 0 && left > TimeSpan.Zero; left = timeout - Stopwatch.GetElapsedTime(began))
        {
            if (HandleEvents(_context, new TimeValue(left), read->UserData) is < 0 and not Interrupted)
            {
                break;
            }
        }

        return *read->UserData != 0;
    }

    private void Control(byte type, byte request, ReadOnlySpan<byte> data, ushort value = 0)
    {
        fixed (byte* bytes = data)
        {
            int result = ControlTransfer(_handle, type, request, value, 0, bytes, (ushort)data.Length, ControlTimeoutMs);
            if (result != data.Length)
            {
                throw new IOException($"USB request 0x{request:X2} failed: {(result < 0 ? Explain(result) : $"{result} of {data.Length} bytes passed")}");
            }
        }
    }
}
