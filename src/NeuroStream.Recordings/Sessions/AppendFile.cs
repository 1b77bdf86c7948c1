using System.Buffers;
using System.IO.Hashing;

namespace NeuroStream.Recordings.Sessions;

/// <summary>A file that grows by whole pieces or not at all, with a running checksum.</summary>
internal sealed class AppendFile(ISessionFile file, string name)
{
    private readonly Crc32 _crc = new();
    private long _synced;
    private long _checked;

    public string Name => name;

    public ISessionFile File => file;

    /// <summary>The bytes accepted so far.</summary>
    public long Length { get; private set; }

    /// <summary>Whole lines that wait for <see cref="Drain"/>.</summary>
    public ArrayBufferWriter<byte> Pending { get; } = new();

    /// <summary>Writes at the end. Follow it with <see cref="Accept"/> or <see cref="TakeBack"/>.</summary>
    public void Offer(ReadOnlySpan<byte> bytes) => file.Write(bytes, Length);

    public void Accept(ReadOnlySpan<byte> bytes)
    {
        _crc.Append(bytes);
        Length += bytes.Length;
    }

    /// <summary>Cuts off whatever a failed write left. If even that fails, readers still stop at the last whole piece.</summary>
    public void TakeBack()
    {
        try
        {
            file.SetLength(Length);
        }
        catch (IOException)
        {
            // The caller is already reporting the first failure.
        }
    }

    /// <summary>Gives up accepted bytes that no checkpoint covers yet.</summary>
    public void CutTo(long length)
    {
        _crc.Reset();
        file.Disk.Read(Math.Max(_checked, SessionLayout.CheckedFrom(name)), length, _crc.Append);
        Length = length;
        TakeBack();
    }

    /// <summary>Starts the file with bytes that will be rewritten, and so have no checksum.</summary>
    public void WriteHeader(ReadOnlySpan<byte> header)
    {
        file.Write(header, 0);
        Length = Math.Max(Length, header.Length);
    }

    public void Drain()
    {
        if (Pending.WrittenCount == 0)
        {
            return;
        }

        try
        {
            Offer(Pending.WrittenSpan);
        }
        catch
        {
            TakeBack();
            throw;
        }

        Accept(Pending.WrittenSpan);
        Pending.ResetWrittenCount();
    }

    public void Sync()
    {
        if (_synced != Length)
        {
            file.Sync();
            _synced = Length;
        }
    }

    public bool HasGrown => Length != _checked;

    public FileChecksum Checksum => new(Length, _crc.GetCurrentHashAsUInt32());

    /// <summary>Starts the next checksum, once <see cref="Checksum"/> has been logged.</summary>
    public void MarkChecked()
    {
        _crc.Reset();
        _checked = Length;
    }
}
