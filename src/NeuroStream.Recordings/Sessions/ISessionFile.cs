namespace NeuroStream.Recordings.Sessions;

/// <summary>Everything the writer does to an open file, so that tests can stall it or fill the disk.</summary>
internal interface ISessionFile : IDisposable
{
    /// <summary>The real file underneath.</summary>
    DiskFile Disk { get; }

    /// <summary>Hands the bytes to the operating system, where they outlive the process.</summary>
    void Write(ReadOnlySpan<byte> bytes, long offset);

    /// <summary>Writes past the cache, which a kill cannot interrupt. The memory, offset and length are whole pages. False if it is not supported.</summary>
    bool TryWriteDirectly(ReadOnlySpan<byte> pages, long offset) => false;

    void SetLength(long length);

    /// <summary>Waits until what was written is on the disk.</summary>
    void Sync();
}
