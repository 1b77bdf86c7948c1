using System.Net.Sockets;
using System.Text;

namespace NeuroStream.Devices.Links;

/// <summary>Reads lines and bytes from a connection. What it returns is valid until it next receives.</summary>
/// <param name="socket">Stays its caller's.</param>
/// <param name="peer">Who is at the other end, for messages.</param>
internal sealed class SocketReader(Socket socket, string peer)
{
    private const int MaxLineBytes = 1 << 16;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private byte[] _buffer = new byte[1 << 18];
    private int _start;
    private int _end;

    /// <summary>What has been received and not yet taken.</summary>
    public ReadOnlySpan<byte> Waiting => _buffer.AsSpan(_start.._end);

    /// <summary>False if nothing came in that time. The caller bounds how much it lets wait.</summary>
    /// <exception cref="EndOfStreamException">The peer has closed the connection.</exception>
    public bool TryReceive(TimeSpan wait, CancellationToken cancellation)
    {
        if (!Sockets.WaitToRead(socket, wait, cancellation))
        {
            return false;
        }

        MakeRoom();
        int received = socket.Receive(_buffer.AsSpan(_end), SocketFlags.None, out _);
        _end += received > 0 ? received : throw new EndOfStreamException($"{peer} closed the connection");
        return true;
    }

    public void Receive(CancellationToken cancellation)
    {
        if (!TryReceive(Patience, cancellation))
        {
            throw new IOException($"{peer} did not answer for {Patience.TotalSeconds} s");
        }
    }

    public ReadOnlySpan<byte> Take(int count, CancellationToken cancellation)
    {
        while (Waiting.Length < count)
        {
            Receive(cancellation);
        }

        _start += count;
        return _buffer.AsSpan(_start - count, count);
    }

    /// <summary>A line without its LF or CRLF.</summary>
    public ReadOnlySpan<byte> TakeLine(CancellationToken cancellation)
    {
        while (!Waiting.Contains((byte)'\n'))
        {
            if (Waiting.Length > MaxLineBytes)
            {
                throw new IOException($"the port does not answer as {peer} does; check its number");
            }

            Receive(cancellation);
        }

        return Take(Waiting.IndexOf((byte)'\n') + 1, cancellation).TrimEnd("\r\n"u8);
    }

    public string TakeText(CancellationToken cancellation) => Encoding.UTF8.GetString(TakeLine(cancellation));

    private void MakeRoom()
    {
        int waiting = Waiting.Length;
        if (waiting == 0 || _end == _buffer.Length)
        {
            byte[] target = waiting > _buffer.Length / 2 ? new byte[2 * _buffer.Length] : _buffer;
            Waiting.CopyTo(target);
            _buffer = target;
            _start = 0;
            _end = waiting;
        }
    }
}
