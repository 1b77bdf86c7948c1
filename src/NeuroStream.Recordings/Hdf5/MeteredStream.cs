using System.Runtime.CompilerServices;

namespace NeuroStream.Recordings.Hdf5;

/// <summary>A file that stops PureHDF from following a damaged address round in circles, whether by looping or by recursing.</summary>
internal sealed class MeteredStream(string path) : Stream
{
    private const int MaxStepBytes = 64 << 20;
    private const int HeapHeaderBytes = 16;

    private readonly FileStream _file = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
    private long _allowance;
    private bool _isOversized;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => _file.Length;

    public override long Position { get => _file.Position; set => _file.Position = value; }

    /// <summary>Allows more bytes than one step through a sound file's structure can need.</summary>
    public void Refill() => _allowance = Math.Clamp(8 * Length, 1 << 20, MaxStepBytes);

    public override int Read(Span<byte> buffer)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        _allowance -= buffer.Length;

        // PureHDF has allocated this buffer from a damaged size. Once is enough.
        _isOversized |= buffer.Length > MaxStepBytes;
        if (_allowance < 0 || _isOversized)
        {
            throw new InvalidDataException("Its structure is larger than the file.");
        }

        int count = _file.Read(buffer);
        if (buffer.SequenceEqual("HEAP"u8) || buffer.SequenceEqual("GCOL"u8))
        {
            CheckHeap(Position - buffer.Length, isGlobal: buffer[0] == 'G');
        }

        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) => _file.Seek(offset, origin);

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _file.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>PureHDF allocates whatever size a heap of names or of strings claims, so the claims are checked as it reads the signature.</summary>
    private void CheckHeap(long start, bool isGlobal)
    {
        long resume = Position;
        uint NumberAt(long position)
        {
            Span<byte> number = stackalloc byte[sizeof(uint)];
            _file.Position = position;
            _file.ReadExactly(number);
            return BitConverter.ToUInt32(number);
        }

        long size = NumberAt(start + 8), used = HeapHeaderBytes;
        bool isSound = size <= Math.Min(Length, MaxStepBytes);
        while (isSound && isGlobal && size - used > HeapHeaderBytes && (ushort)NumberAt(start + used) != 0)
        {
            used += HeapHeaderBytes + ((NumberAt(start + used + 8) + 7L) & ~7L);
            isSound = used <= size;
        }

        Position = isSound ? resume : throw new InvalidDataException("A heap is larger than the file.");
    }
}
