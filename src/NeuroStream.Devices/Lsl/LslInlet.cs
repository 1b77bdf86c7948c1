using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>A sample as it was sent.</summary>
/// <param name="stampS">On the outlet's clock; null if no stamp has come yet to count from.</param>
/// <param name="isStamped">False if the stamp only follows from the last and the rate.</param>
/// <param name="values">Valid until the inlet next waits.</param>
internal readonly ref struct LslSample(double? stampS, bool isStamped, ReadOnlySpan<byte> values)
{
    public double? StampS { get; } = stampS;

    public bool IsStamped { get; } = isStamped;

    public ReadOnlySpan<byte> Values { get; } = values;
}

/// <summary>One subscription to an outlet's samples, and to its clock.</summary>
internal sealed class LslInlet : IDisposable
{
    private const string Peer = "the LSL outlet";
    private const int MaxDescriptionBytes = 16 << 20;
    private const int MaxHeaderLines = 100;

    /// <summary>The outlet keeps this much for us if the network stalls, and beyond it drops samples without a word.</summary>
    private const double BufferS = 30;

    private readonly LslStream _stream;
    private readonly Socket _socket;
    private readonly SocketReader _reader;
    private double? _lastStampS;
    private long _sinceStamp;

    public LslInlet(FoundStream found, CancellationToken cancellation)
    {
        _stream = found.Stream;
        _socket = Connect(found, cancellation);
        _reader = new(_socket, Peer);
        try
        {
            Subscribe(cancellation);
            Clock = new(new(found.Host, _stream.ServicePort));
        }
        catch
        {
            _socket.Dispose();
            throw;
        }
    }

    public RemoteClock Clock { get; }

    /// <summary>Asks for the whole description, which has the channels.</summary>
    public static FoundStream Describe(FoundStream found, CancellationToken cancellation)
    {
        found.Stream.CheckSize();
        using var socket = Connect(found, cancellation);
        socket.Send("LSL:fullinfo\r\n"u8);
        var reader = new SocketReader(socket, Peer);
        try
        {
            while (reader.Waiting.Length <= MaxDescriptionBytes)
            {
                reader.Receive(cancellation);
            }

            throw new InputException($"the description of {found.Stream} is above the limit of {MaxDescriptionBytes >> 20} MiB");
        }
        catch (EndOfStreamException)
        {
            return LslStream.Parse(reader.Waiting) is { } whole && whole.Uid == found.Stream.Uid
                ? found with { Stream = found.Stream with { Channels = whole.Channels } }
                : throw new IOException($"the description of {found.Stream} cannot be read");
        }
    }

    /// <summary>False if nothing came in that time.</summary>
    public bool Wait(TimeSpan time, CancellationToken cancellation) => _reader.TryReceive(time, cancellation);

    /// <summary>Takes a sample that has arrived whole.</summary>
    public bool TryTake(out LslSample sample)
    {
        sample = default;
        var waiting = _reader.Waiting;
        bool isStamped = waiting is [LslFormat.StampedTag, ..];
        if (waiting is [not (LslFormat.StampedTag or LslFormat.UnstampedTag), ..])
        {
            throw new IOException("the stream sent a damaged sample");
        }

        int header = isStamped ? LslFormat.StampedHeaderBytes : 1;
        if (waiting.Length < header || _stream.Format.Measure(waiting[header..], _stream.ChannelCount) is not { } length)
        {
            return false;
        }

        // Counting from the last stamp keeps rounding from adding up.
        _sinceStamp = isStamped ? 0 : _sinceStamp + 1;
        _lastStampS = isStamped ? MemoryMarshal.Read<double>(waiting[1..]) : _lastStampS;
        if (_lastStampS is { } stampS && !double.IsFinite(stampS))
        {
            throw new IOException("the stream sent a stamp that is no number");
        }

        double sinceS = _stream.RateHz > 0 ? _sinceStamp / _stream.RateHz : 0;
        sample = new(_lastStampS + sinceS, isStamped, _reader.Take(header + length, CancellationToken.None)[header..]);
        return true;
    }

    public void Dispose()
    {
        _socket.Dispose();
        Clock.Dispose();
    }

    private static Socket Connect(FoundStream found, CancellationToken cancellation)
    {
        try
        {
            return Sockets.Connect(new IPEndPoint(found.Host, found.Stream.DataPort), cancellation);
        }
        catch (SocketException error)
        {
            throw new IOException($"{found.Stream} was found, but its TCP port cannot be reached ({error.SocketErrorCode}); check the firewall", error);
        }
    }

    private void Subscribe(CancellationToken cancellation)
    {
        // Markers can be hours apart, so silence alone does not show that the other computer has gone.
        _socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
        _socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 3);
        _socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 1);
        string[] request =
        [
            $"LSL:streamfeed/110 {_stream.Uid}", "Native-Byte-Order: 1234", "Endian-Performance: 0", "Has-IEEE754-Floats: 1",
            "Supports-Subnormals: 1", $"Value-Size: {_stream.Format.ValueBytes}", "Data-Protocol-Version: 110",
            $"Max-Buffer-Length: {(int)Math.Clamp(BufferS * _stream.RateHz, 10_000, 1e7)}", "Max-Chunk-Length: 0", "", "",
        ];
        _socket.Send(Encoding.UTF8.GetBytes(string.Join("\r\n", request)));
        string status = _reader.TakeText(cancellation);
        if (status.Split(' ') is not [['L', 'S', 'L', '/', ..], "200", ..])
        {
            throw new IOException($"{Peer} answered '{status[..Math.Min(status.Length, 80)]}'");
        }

        for (int count = 0; count < MaxHeaderLines && _reader.TakeText(cancellation) is { Length: > 0 } line; count++)
        {
            if (line.ToLowerInvariant().Split([':', ';'], StringSplitOptions.TrimEntries)
                is ["byte-order", not ("1234" or "0"), ..] or ["data-protocol-version", not "110", ..])
            {
                throw new InputException($"{_stream} is sent with '{line}', which cannot be read; update its program's liblsl");
            }
        }

        byte[] expected = _stream.Format.TestSamples(_stream.ChannelCount);
        if (!_reader.Take(expected.Length, cancellation).SequenceEqual(expected))
        {
            throw new IOException($"the test samples of {_stream} are not those of its format, so its values would be misread");
        }
    }
}
