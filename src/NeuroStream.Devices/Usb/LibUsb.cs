using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Usb;

/// <summary>The part of libusb-1.0 that the adapter needs. Call <see cref="Require"/> first.</summary>
internal static unsafe partial class LibUsb
{
    public const int Interrupted = -10;
    public const byte BulkTransfer = 2;

    private const string Library = "libusb-1.0";

    private static readonly string[] FileNames =
        OperatingSystem.IsWindows() ? ["libusb-1.0.dll"]
        : OperatingSystem.IsMacOS() ? ["libusb-1.0.0.dylib", "/opt/homebrew/lib/libusb-1.0.0.dylib", "/usr/local/lib/libusb-1.0.0.dylib"]
        : ["libusb-1.0.so.0", "libusb-1.0.so"];

    private static readonly Lazy<nint> Loaded = new(() =>
    {
        nint handle = Load(FileNames);
        NativeLibrary.SetDllImportResolver(typeof(LibUsb).Assembly, (name, _, _) => name == Library ? handle : 0);
        return handle;
    });

    public enum TransferStatus
    {
        Completed,
        Error,
        TimedOut,
        Cancelled,
        Stall,
        NoDevice,
        Overflow,
    }

    /// <exception cref="InputException">libusb is not installed.</exception>
    public static void Require() => _ = Loaded.Value;

    /// <exception cref="InputException">None of the files can be loaded.</exception>
    public static nint Load(IEnumerable<string> fileNames)
    {
        foreach (string name in fileNames)
        {
            if (NativeLibrary.TryLoad(name, typeof(LibUsb).Assembly, null, out nint handle))
            {
                return handle;
            }
        }

        throw new InputException("USB devices need libusb-1.0, which is not installed; " + (
            OperatingSystem.IsWindows() ? "put libusb-1.0.dll from libusb.info beside neurostream.exe"
            : OperatingSystem.IsMacOS() ? "run `brew install libusb`"
            : "run `sudo apt install libusb-1.0-0`, or install your distribution's libusb package"));
    }

    /// <summary>Returns a result that is not an error.</summary>
    public static int Check(int result, string action) => result >= 0 ? result : throw new IOException($"{action} failed: {Explain(result)}");

    public static string Explain(int error) => error switch
    {
        -3 when OperatingSystem.IsLinux() => "permission denied; install deploy/60-neurostream-mcc.rules and plug the device in again",
        -3 or -6 => "the device is in use or not permitted; close the program that has it",
        -4 => "the device was unplugged",
        -5 or -12 when OperatingSystem.IsWindows() => "the device has no WinUSB driver; give it one, for instance with Zadig",
        -7 => "the device did not answer",
        -9 => "the device refused it",
        _ => $"libusb error {error}",
    };

    [LibraryImport(Library, EntryPoint = "libusb_init")]
    public static partial int Init(out nint context);

    [LibraryImport(Library, EntryPoint = "libusb_exit")]
    public static partial void Exit(nint context);

    [LibraryImport(Library, EntryPoint = "libusb_get_device_list")]
    public static partial nint GetDeviceList(nint context, out nint* list);

    [LibraryImport(Library, EntryPoint = "libusb_free_device_list")]
    public static partial void FreeDeviceList(nint* list, int unreference);

    [LibraryImport(Library, EntryPoint = "libusb_get_device_descriptor")]
    public static partial int GetDeviceDescriptor(nint device, out DeviceDescriptor descriptor);

    [LibraryImport(Library, EntryPoint = "libusb_get_bus_number")]
    public static partial byte GetBusNumber(nint device);

    [LibraryImport(Library, EntryPoint = "libusb_get_device_address")]
    public static partial byte GetDeviceAddress(nint device);

    [LibraryImport(Library, EntryPoint = "libusb_get_max_packet_size")]
    public static partial int GetMaxPacketSize(nint device, byte endpoint);

    [LibraryImport(Library, EntryPoint = "libusb_open")]
    public static partial int Open(nint device, out nint handle);

    [LibraryImport(Library, EntryPoint = "libusb_close")]
    public static partial void Close(nint handle);

    [LibraryImport(Library, EntryPoint = "libusb_get_string_descriptor_ascii")]
    public static partial int GetStringDescriptor(nint handle, byte index, byte* text, int length);

    [LibraryImport(Library, EntryPoint = "libusb_claim_interface")]
    public static partial int ClaimInterface(nint handle, int number);

    [LibraryImport(Library, EntryPoint = "libusb_release_interface")]
    public static partial int ReleaseInterface(nint handle, int number);

    [LibraryImport(Library, EntryPoint = "libusb_clear_halt")]
    public static partial int ClearHalt(nint handle, byte endpoint);

    [LibraryImport(Library, EntryPoint = "libusb_control_transfer")]
    public static partial int ControlTransfer(nint handle, byte type, byte request, ushort value, ushort index, byte* data, ushort length, uint timeoutMs);

    [LibraryImport(Library, EntryPoint = "libusb_alloc_transfer")]
    public static partial Transfer* AllocTransfer(int isochronousPackets);

    [LibraryImport(Library, EntryPoint = "libusb_free_transfer")]
    public static partial void FreeTransfer(Transfer* transfer);

    [LibraryImport(Library, EntryPoint = "libusb_submit_transfer")]
    public static partial int SubmitTransfer(Transfer* transfer);

    [LibraryImport(Library, EntryPoint = "libusb_cancel_transfer")]
    public static partial int CancelTransfer(Transfer* transfer);

    [LibraryImport(Library, EntryPoint = "libusb_handle_events_timeout_completed")]
    public static partial int HandleEvents(nint context, in TimeValue timeout, int* completed);

    [StructLayout(LayoutKind.Explicit, Size = 18)]
    public struct DeviceDescriptor
    {
        [FieldOffset(8)]
        public ushort VendorId;

        [FieldOffset(10)]
        public ushort ProductId;

        [FieldOffset(16)]
        public byte SerialIndex;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Transfer
    {
        public nint Handle;
        public byte Flags;
        public byte Endpoint;
        public byte Type;
        public uint TimeoutMs;
        public TransferStatus Status;
        public int Length;
        public int ActualLength;
        public delegate* unmanaged<Transfer*, void> Callback;
        public int* UserData;
        public byte* Buffer;
        public int IsochronousPackets;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct TimeValue(TimeSpan time)
    {
        public CLong Seconds = new((int)time.TotalSeconds);
        public CLong Microseconds = new((1000 * time.Milliseconds) + time.Microseconds);
    }
}
