using System.Net;
using System.Net.Sockets;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>A receiver of datagrams, each of which it describes.</summary>
internal abstract class DatagramSimulator : OutputSimulator
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
    private readonly byte[] _datagram = new byte[ushort.MaxValue];
    private readonly Action<string> _tell;

    protected DatagramSimulator(int port, Action<string> tell)
    {
        _tell = tell;
        try
        {
            _socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
        }
        catch (SocketException error)
        {
            _socket.Dispose();
            throw ManyClientPort.Unavailable(port, error);
        }

        Port = ((IPEndPoint)_socket.LocalEndPoint!).Port;
    }

    protected int Port { get; }

    public override void Dispose() => _socket.Dispose();

    protected override void ServeBriefly()
    {
        if (_socket.Poll(CancelCheck, SelectMode.SelectRead))
        {
            int length = _socket.Receive(_datagram);
            _tell(Describe(_datagram.AsSpan(0, length)) ?? $"a datagram of {length} bytes was not understood");
        }
    }

    protected abstract string? Describe(ReadOnlySpan<byte> datagram);
}
