using System.Net;
using System.Net.Sockets;
using NeuroStream.Devices.Links;

namespace NeuroStream.Devices.Outputs;

/// <summary>A UDP socket that never waits, and that notices when the other computer says that nothing listens.</summary>
internal sealed class DatagramPort : IDisposable
{
    private readonly Socket _socket;
    private readonly RareWarning _unheard;

    public DatagramPort((string Host, int Port) receiver, OutputContext context)
    {
        var endpoint = new IPEndPoint(Sockets.Resolve(receiver.Host, context.Cancellation), receiver.Port);
        _unheard = new(context.Log);
        _socket = new(endpoint.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            _socket.Connect(endpoint);
            _socket.Blocking = false;
        }
        catch (SocketException error)
        {
            _socket.Dispose();
            throw Unreachable(error.SocketErrorCode);
        }
    }

    /// <summary>One spelling for each receiver, so that rules that share it share its limits.</summary>
    public static string Name((string Host, int Port) receiver)
    {
        string host = receiver.Host.ToLowerInvariant() is not "localhost" and var named ? named : "127.0.0.1";
        return host.Contains(':') ? $"[{host}]:{receiver.Port}" : $"{host}:{receiver.Port}";
    }

    public void Send(ReadOnlySpan<byte> datagram)
    {
        // The refusal of an earlier datagram is reported in place of sending this one.
        _socket.Send(datagram, SocketFlags.None, out var outcome);
        if (NoteRefusal(outcome))
        {
            _socket.Send(datagram, SocketFlags.None, out outcome);
        }

        if (outcome != SocketError.Success)
        {
            throw Unreachable(outcome);
        }
    }

    public void Watch()
    {
        _socket.Receive(stackalloc byte[1], SocketFlags.None, out var outcome);
        if (outcome is SocketError.HostUnreachable or SocketError.NetworkUnreachable)
        {
            throw Unreachable(outcome);
        }

        NoteRefusal(outcome);
    }

    public void Dispose() => _socket.Dispose();

    private static IOException Unreachable(SocketError error) =>
        new($"the receiver cannot be reached ({error}); check its address and the network");

    private bool NoteRefusal(SocketError outcome)
    {
        if (outcome is not (SocketError.ConnectionRefused or SocketError.ConnectionReset))
        {
            return false;
        }

        _unheard.Give("nothing listens there, so a trigger was lost; start the receiver, or correct the port.");
        return true;
    }
}
