using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace NeuroStream.Recordings.Sessions;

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

    private readonly SafeFileHandle _handle = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read);
    private bool? _canWriteDirectly;
    private long _writtenLength;

    public DiskFile Disk => this;

    public long Length => RandomAccess.GetLength(_handle);

    public DateTime LastWriteTimeUtc => File.GetLastWriteTimeUtc(_handle);

    /// <summary>Where Linux says that the file is now, after any renaming; null on other systems.</summary>
    public string? PresentPath => OperatingSystem.IsLinux() ? new FileInfo($"/proc/self/fd/{_handle.DangerousGetHandle()}").LinkTarget : null;

    /// <summary>Writing on after another program has cut the file would fill the hole with zeros that pass for data.</summary>
    public void RequireUncut()
    {
        if (Length < _writtenLength)
        {
            throw new IOException($"{Path.GetFileName(path)} was cut short by another program");
        }
    }

    /// <summary>Reads back what was written, even if the file has been deleted.</summary>
    public void Read(long from, long end, Action<ReadOnlySpan<byte>> take)
    {
        byte[] buffer = new byte[Math.Min(end - from, 1 << 20)];
        while (from < end)
        {
            int count = RandomAccess.Read(_handle, buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - from)), from);
            take(count > 0 ? buffer.AsSpan(0, count) : throw new EndOfStreamException($"{path} is shorter than what was written to it."));
            from += count;
        }
    }

    public void Write(ReadOnlySpan<byte> bytes, long offset)
    {
        RequireUncut();
        try
        {
            RandomAccess.Write(_handle, bytes, offset);
            _writtenLength = Math.Max(_writtenLength, bytes.IsEmpty ? 0 : offset + bytes.Length);
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw TooLarge(error);
        }
    }

    public bool TryWriteDirectly(ReadOnlySpan<byte> pages, long offset)
    {
        _canWriteDirectly ??= s_directFlag != 0 && HonoursDirectFlag();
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
        RequireUncut();
        try
        {
            RandomAccess.SetLength(_handle, length);
            _writtenLength = length;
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

    // Other file systems may take the flag and still write through the cache.
    private bool HonoursDirectFlag()
    {
        try
        {
            return new DriveInfo(PresentPath ?? path).DriveFormat is "ext2" or "ext3" or "ext4" or "xfs";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    // .NET reports a file system's size limit, such as FAT32's 4 GiB, as a bad argument.
    private IOException TooLarge(Exception cause) => new($"{path} has reached the largest size that this disk allows for a file.", cause);
}
