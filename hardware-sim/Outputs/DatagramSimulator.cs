using System.Net;
using System.Net.Sockets;

namespace NeuroStream.HardwareSim;

/// <summary>A receiver of datagrams, each of which it describes.</summary>
internal abstract class DatagramSimulator : OutputSimulator
{
    private readonly Socket _socket;
    private readonly byte[] _datagram = new byte[ushort.MaxValue];
    private readonly Action<string> _tell;

    protected DatagramSimulator(int port, Action<string> tell)
    {
        _tell = tell;
        _socket = LoopbackPorts.BindUdp(port);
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
