using System.Runtime.InteropServices;
using System.Text;
using NeuroStream.HardwareSim;

namespace NeuroStream.Cli.Tests;

/// <summary>
/// Stands in for the Linux kernel under umockdev: a child process finds the emulated device in sysfs, and the ioctls of its real libusb
/// come here. Offsets and request numbers are those of linux/usbdevice_fs.h with 64-bit pointers.
/// </summary>
internal sealed class MockUsbBus : IDisposable
{
    private const string Umockdev = "libumockdev.so.0";
    private const string GObject = "libgobject-2.0.so.0";
    private const int NoEntry = 2, TryAgain = 11, Invalid = 22, NotHandled = 25, Stalled = 32;

    private const string Descriptors =
        "1201000200000040DB09350100010102" + "0301" + "090220000101008032" + "0904000002FF000000" + "07058602000200" + "07050202000200";

    private readonly Usb1608Emulator _device;
    private readonly IoctlHandler _handler;
    private readonly nint _testbed;
    private readonly List<Urb> _reads = [];
    private readonly Queue<Urb> _finished = new();

    public MockUsbBus(Usb1608Emulator device)
    {
        (_device, _handler, _testbed) = (device, Handle, umockdev_testbed_new());
        Assert.NotEqual(0, umockdev_testbed_add_from_string(_testbed, Text($"""
            P: /devices/usb1/1-1
            N: bus/usb/001/002
            E: SUBSYSTEM=usb
            E: DEVTYPE=usb_device
            E: DEVNAME=/dev/bus/usb/001/002
            E: BUSNUM=001
            E: DEVNUM=002
            A: busnum=1\n
            A: devnum=2\n
            A: speed=480\n
            A: bConfigurationValue=1\n
            H: descriptors={Descriptors}

            """), 0));
        nint ioctls = umockdev_ioctl_base_new();
        g_signal_connect_data(ioctls, Text("handle-ioctl"), Marshal.GetFunctionPointerForDelegate(_handler), 0, 0, 0);
        Assert.NotEqual(0, umockdev_testbed_attach_ioctl(_testbed, Text("/dev/bus/usb/001/002"), ioctls, 0));
        g_object_unref(ioctls);
    }

    private delegate int IoctlHandler(nint handler, nint client, nint userData);

    public static bool IsAvailable => OperatingSystem.IsLinux() && Environment.Is64BitProcess
        && NativeLibrary.TryLoad(Umockdev, out _) && NativeLibrary.TryLoad("libusb-1.0.so.0", out _);

    /// <summary>The most bulk reads that were queued at once.</summary>
    public int MostReadsQueued { get; private set; }

    /// <summary>Makes this bus a command's only one.</summary>
    public Variable[] Variables =>
    [
        new("LD_PRELOAD", "libumockdev-preload.so.0"),
        new("UMOCKDEV_DIR", Marshal.PtrToStringUTF8(umockdev_testbed_get_root_dir(_testbed))!),

        // The debugger's thread would hang the runtime's start-up under the preload.
        new("DOTNET_EnableDiagnostics", "0"),
    ];

    public void Dispose()
    {
        g_object_unref(_testbed);
        GC.KeepAlive(_handler);
    }

    private static byte[] Text(string text) => Encoding.UTF8.GetBytes(text + '\0');

    /// <summary>The bytes of a UMockdevIoctlData, which follow its GObject header.</summary>
    private static nint BytesOf(nint data) => Marshal.ReadIntPtr(data, 24);

    private static nint ClientAddressOf(nint data) => Marshal.ReadIntPtr(data, 40);

    /// <summary>Copies memory from the child, which a test may kill in the middle of a call.</summary>
    private static nint Resolve(nint data, nuint offset, int length)
    {
        nint copy = umockdev_ioctl_data_resolve(data, offset, (nuint)length, 0);
        return copy != 0 ? copy : throw new IOException("The child has gone.");
    }

    private int Handle(nint handler, nint client, nint userData)
    {
        int error;
        try
        {
            error = Answer((uint)umockdev_ioctl_client_get_request(client), umockdev_ioctl_client_get_arg(client));
        }
        catch (IOException)
        {
            error = Invalid;
        }

        umockdev_ioctl_client_complete(client, error == 0 ? 0 : -1, error);
        return 1;
    }

    private int Answer(uint request, nint argument) => request switch
    {
        0x8004551A => GiveCapabilities(argument),
        0x8004550F or 0x80045510 => 0,
        0x80045515 => ClearHalt(),
        0x8038550A => Submit(argument),
        0x4008550D => Reap(argument),
        0x0000550B => Discard(Marshal.ReadIntPtr(BytesOf(argument))),
        _ => NotHandled,
    };

    private static int GiveCapabilities(nint argument)
    {
        nint capabilities = Resolve(argument, 0, 4);
        Marshal.WriteInt32(BytesOf(capabilities), 0x1F);
        g_object_unref(capabilities);
        return 0;
    }

    private int ClearHalt()
    {
        _device.ClearHalt();
        return 0;
    }

    private int Submit(nint argument)
    {
        nint header = Resolve(argument, 0, 56);
        int length = Marshal.ReadInt32(BytesOf(header), 24);
        var urb = new Urb(header, Resolve(header, 16, length), length);
        if (Marshal.ReadByte(BytesOf(header), 1) == 0x86)
        {
            _reads.Add(urb);
            MostReadsQueued = Math.Max(MostReadsQueued, _reads.Count);
            return 0;
        }

        byte[] bytes = new byte[length];
        Marshal.Copy(BytesOf(urb.Buffer), bytes, 0, length);
        byte[] data = bytes[8..];
        if (bytes is [0x80, 0x06, var index, 0x03, ..])
        {
            byte[] text = index == 0 ? [0x09, 0x04] : Encoding.Unicode.GetBytes(_device.Serial);
            data = [.. ((byte[])[(byte)(text.Length + 2), 0x03, .. text]).Take(data.Length)];
        }
        else if (!_device.Control(bytes[0], bytes[1], data, BitConverter.ToUInt16(bytes, 2)))
        {
            return Finish(urb, Stalled);
        }

        Marshal.Copy(data, 0, BytesOf(urb.Buffer) + 8, data.Length);
        urb.Filled = data.Length;
        return Finish(urb, 0);
    }

    private int Reap(nint argument)
    {
        if (_finished.Count == 0)
        {
            FillOldestRead();
        }

        if (!_finished.TryDequeue(out var urb))
        {
            // libusb polls without a pause here.
            Thread.Sleep(1);
            return TryAgain;
        }

        nint pointer = Resolve(argument, 0, 8);
        _ = umockdev_ioctl_data_set_ptr(pointer, 0, urb.Header);
        Array.ForEach([pointer, urb.Header, urb.Buffer], g_object_unref);
        return 0;
    }

    private void FillOldestRead()
    {
        byte[] packet = new byte[Usb1608Emulator.PacketBytes];
        while (_finished.Count == 0 && _reads is [var read, ..] && _device.ReadPacket(packet, TimeSpan.Zero) is var length and not 0)
        {
            Marshal.Copy(packet, 0, BytesOf(read.Buffer) + read.Filled, length ?? 0);
            read.Filled += length ?? 0;
            if (length != packet.Length || read.Filled == read.Length)
            {
                Finish(read, length is null ? Stalled : 0);
            }
        }
    }

    private int Discard(nint address) => _reads.Find(read => ClientAddressOf(read.Header) == address) is { } urb ? Finish(urb, NoEntry) : Invalid;

    private int Finish(Urb urb, int error)
    {
        Marshal.WriteInt32(BytesOf(urb.Header), 4, -error);
        Marshal.WriteInt32(BytesOf(urb.Header), 28, urb.Filled);
        _reads.Remove(urb);
        _finished.Enqueue(urb);
        return 0;
    }

    [DllImport(Umockdev)]
    private static extern nint umockdev_testbed_new();

    [DllImport(Umockdev)]
    private static extern nint umockdev_testbed_get_root_dir(nint testbed);

    [DllImport(Umockdev)]
    private static extern int umockdev_testbed_add_from_string(nint testbed, byte[] description, nint error);

    [DllImport(Umockdev)]
    private static extern int umockdev_testbed_attach_ioctl(nint testbed, byte[] node, nint handler, nint error);

    [DllImport(Umockdev)]
    private static extern nint umockdev_ioctl_base_new();

    [DllImport(Umockdev)]
    private static extern nuint umockdev_ioctl_client_get_request(nint client);

    [DllImport(Umockdev)]
    private static extern nint umockdev_ioctl_client_get_arg(nint client);

    [DllImport(Umockdev)]
    private static extern void umockdev_ioctl_client_complete(nint client, nint result, int error);

    [DllImport(Umockdev)]
    private static extern nint umockdev_ioctl_data_resolve(nint data, nuint offset, nuint length, nint error);

    [DllImport(Umockdev)]
    private static extern int umockdev_ioctl_data_set_ptr(nint data, nuint offset, nint child);

    [DllImport(GObject)]
    private static extern nuint g_signal_connect_data(nint instance, byte[] signal, nint handler, nint data, nint destroy, int flags);

    [DllImport(GObject)]
    private static extern void g_object_unref(nint instance);

    private sealed class Urb(nint header, nint buffer, int length)
    {
        public nint Header => header;

        public nint Buffer => buffer;

        public int Length => length;

        public int Filled { get; set; }
    }
}
