using Microsoft.Win32.SafeHandles;

namespace NeuroStream.Recordings.Sessions;

/// <summary>Everything the writer does to an open file, so that tests can stall it or fill the disk.</summary>
internal interface ISessionFile : IDisposable
{
    /// <summary>Hands the bytes to the operating system, where they outlive the process.</summary>
    void Write(ReadOnlySpan<byte> bytes, long offset);

    void SetLength(long length);

    /// <summary>Waits until what was written is on the disk.</summary>
    void Sync();
}

/// <summary>A new, unbuffered file that others may read meanwhile. An existing file is an error.</summary>
internal sealed class DiskFile(string path) : ISessionFile
{
    private readonly SafeFileHandle _handle = File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read);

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

    // .NET reports a file system's size limit, such as FAT32's 4 GiB, as a bad argument.
    private IOException TooLarge(Exception cause) => new($"{path} has reached the largest size that this disk allows for a file.", cause);
}
