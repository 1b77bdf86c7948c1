using System.Numerics;
using System.Runtime.InteropServices;

namespace NeuroStream.Recordings.Sessions;

/// <summary>
/// A file of frames that a kill cannot leave ending inside one, which Neo refuses. Linux abandons an ordinary write at any page
/// boundary, but finishes a direct one. So runs of frames that end on a page are written directly, and the few frames after the
/// last run wait for the next run or sync. It can only be appended to, or cut back to no less than it has written.
/// </summary>
internal sealed class WholeFrameFile : ISessionFile
{
    public const int MaxWriteBytes = 4 << 20;

    private const int PageBytes = 4096;
    private const int MaxRunBytes = 512 << 10;
    private const int OrdinaryWriteBytes = 64 << 10;

    private readonly ISessionFile _file;
    private readonly int _frameBytes;
    private readonly int _runBytes;
    private readonly Memory<byte> _buffer;
    private bool _isDirect;
    private int _held;
    private long _length;
    private long _writtenLength;

    private WholeFrameFile(ISessionFile file, int frameBytes)
    {
        (_file, _frameBytes) = (file, frameBytes);
        _runBytes = frameBytes * (PageBytes / (int)BigInteger.GreatestCommonDivisor(PageBytes, frameBytes));
        _isDirect = _runBytes <= MaxRunBytes;
        byte[] pinned = GC.AllocateUninitializedArray<byte>(_isDirect ? MaxWriteBytes + MaxRunBytes + PageBytes : PageBytes, pinned: true);
        _buffer = pinned.AsMemory((int)(-Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0) & (PageBytes - 1)));
    }

    public DiskFile Disk => _file.Disk;

    /// <summary>The length without the frames that wait in memory.</summary>
    public long WrittenLength => _writtenLength;

    /// <summary>The file itself where every page boundary is a frame's too, or where writes are not abandoned.</summary>
    public static ISessionFile Around(ISessionFile file, int frameBytes) =>
        OperatingSystem.IsLinux() && PageBytes % frameBytes != 0 ? new WholeFrameFile(file, frameBytes) : file;

    public void Write(ReadOnlySpan<byte> bytes, long offset)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(offset, _length);
        if (!(_isDirect && TryWriteRuns(bytes)))
        {
            WriteHeld();
            (_isDirect, _held) = (false, 0);
            WriteOrdinarily(bytes, offset);
        }

        _length += bytes.Length;
    }

    public void SetLength(long length)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(length, _writtenLength);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, _length);
        _held -= (int)(_length - length);
        _length = length;
        _file.SetLength(_writtenLength);
    }

    public void Sync()
    {
        WriteHeld();
        _file.Sync();
    }

    public void Dispose() => _file.Dispose();

    private bool TryWriteRuns(ReadOnlySpan<byte> bytes)
    {
        var buffer = _buffer.Span[..(_held + bytes.Length)];
        bytes.CopyTo(buffer[_held..]);
        int whole = buffer.Length - (buffer.Length % _runBytes);
        if (whole > 0)
        {
            if (!_file.TryWriteDirectly(buffer[..whole], _length - _held))
            {
                return false;
            }

            _writtenLength = _length - _held + whole;
            buffer[whole..].CopyTo(buffer);
        }

        _held = buffer.Length - whole;
        return true;
    }

    // They stay held, since the next direct write must start on a page.
    private void WriteHeld() => WriteOrdinarily(_buffer.Span[(_held - (int)(_length - _writtenLength)).._held], _writtenLength);

    // Growing the file first makes a kill leave zeros, and not part of a frame. They lie past the length that the arrays' headers give.
    private void WriteOrdinarily(ReadOnlySpan<byte> bytes, long offset)
    {
        int step = OrdinaryWriteBytes / _frameBytes * _frameBytes;
        try
        {
            for (int done = 0; done < bytes.Length; done += step)
            {
                var piece = bytes.Slice(done, Math.Min(step, bytes.Length - done));
                _file.SetLength(offset + done + piece.Length);
                _file.Write(piece, offset + done);
            }
        }
        catch (IOException)
        {
            _file.SetLength(offset);
            throw;
        }

        _writtenLength = offset + bytes.Length;
    }
}
