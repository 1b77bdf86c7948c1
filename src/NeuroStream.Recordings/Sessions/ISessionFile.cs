using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace NeuroStream.Recordings.Sessions;

/// <summary>Everything the writer does to an open file, so that tests can stall it or fill the disk.</summary>
internal interface ISessionFile : IDisposable
{
    /// <summary>Hands the bytes to the operating system, where they outlive the process.</summary>
    void Write(ReadOnlySpan<byte> bytes, long offset);

    /// <summary>Writes past the cache, which a kill cannot interrupt. The memory, offset and length are whole pages. False if it is not supported.</summary>
    bool TryWriteDirectly(ReadOnlySpan<byte> pages, long offset) => false;

    void SetLength(long length);

    /// <summary>Waits until what was written is on the disk.</summary>
    void Sync();
}

/// <summary>A new, unbuffered file that others may read meanwhile. An existing file is an error.</summary>
internal sealed class DiskFile(string path) : ISessionFile
{
    private const int SetFlags = 4;
    private const int InvalidArgument = 22;

    private static readonly int s_directFlag = !OperatingSystem.IsLinux() ? 0 : RuntimeInformation.ProcessArchitecture switch
    {
        Architecture.X64 => 0x4000,
        Architecture.Arm64 => 0x10000,
        _ => 0,
    };

    private readonly SafeFileHandle _handle = File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read);
    private bool? _canWriteDirectly;

    public void Write(ReadOnlySpan<byte> bytes, long offset)
    {
        try
        {
            RandomAccess.Write(_handle, bytes, offset);
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw TooLarge(error);
        }
    }

    public bool TryWriteDirectly(ReadOnlySpan<byte> pages, long offset)
    {
        // Other file systems may take the flag and still write through the cache.
        _canWriteDirectly ??= s_directFlag != 0 && new DriveInfo(path).DriveFormat is "ext2" or "ext3" or "ext4" or "xfs";
        if (_canWriteDirectly == false || Control(_handle, SetFlags, s_directFlag) != 0)
        {
            return false;
        }

        try
        {
            Write(pages, offset);
            return true;
        }
        catch (IOException error) when (error.HResult == InvalidArgument)
        {
            return false;
        }
        finally
        {
            _ = Control(_handle, SetFlags, 0);
        }
    }

    public void SetLength(long length)
    {
        try
        {
            RandomAccess.SetLength(_handle, length);
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw TooLarge(error);
        }
    }

    public void Sync() => RandomAccess.FlushToDisk(_handle);

    public void Dispose() => _handle.Dispose();

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Control(SafeFileHandle file, int command, int flags);

    // .NET reports a file system's size limit, such as FAT32's 4 GiB, as a bad argument.
    private IOException TooLarge(Exception cause) => new($"{path} has reached the largest size that this disk allows for a file.", cause);
}
