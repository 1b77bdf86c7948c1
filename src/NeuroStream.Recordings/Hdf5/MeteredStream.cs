using System.Runtime.CompilerServices;

namespace NeuroStream.Recordings.Hdf5;

/// <summary>A file that stops its reader from following a damaged address round in circles, whether by looping or by recursing.</summary>
internal sealed class MeteredStream(string path) : Stream
{
    private readonly FileStream _file = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
    private long _allowance;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => _file.Length;

    public override long Position { get => _file.Position; set => _file.Position = value; }

    /// <summary>Allows more bytes than one step through a sound file's structure can need.</summary>
    public void Refill() => _allowance = Math.Clamp(Length, 1 << 17, 1 << 23) * 8;

    public override int Read(Span<byte> buffer)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        _allowance -= buffer.Length;
        return _allowance >= 0 ? _file.Read(buffer) : throw new InvalidDataException("Its structure has no end.");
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
}
