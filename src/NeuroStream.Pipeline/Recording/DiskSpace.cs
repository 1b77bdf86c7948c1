using System.Runtime.InteropServices;

namespace NeuroStream.Pipeline;

internal static partial class DiskSpace
{
    /// <summary>What this user may still write in a folder; null where the file system does not say.</summary>
    public static long? FreeBytes(string folder)
    {
        if (OperatingSystem.IsWindows())
        {
            // DriveInfo knows neither network shares nor disks mounted in a folder.
            return GetDiskFreeSpaceExW(folder + '\\', out long available, 0, 0) != 0 ? available : null;
        }

        try
        {
            return new DriveInfo(folder) is { TotalSize: > 0 } drive ? drive.AvailableFreeSpace : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    [LibraryImport("kernel32", StringMarshalling = StringMarshalling.Utf16)]
    private static partial int GetDiskFreeSpaceExW(string folder, out long available, nint total, nint free);
}
