using System.Net;
using System.Net.Sockets;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>Opens the port that <c>--port</c> names, or with 0 any free one.</summary>
internal static class LoopbackPorts
{
    public static TcpListener Listen(int port)
    {
        var listener = new TcpListener(IPAddress.Loopback, port);
        return Open(listener, listener.Start, port);
    }

    public static Socket BindUdp(int port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        return Open(socket, () => socket.Bind(new IPEndPoint(IPAddress.Loopback, port)), port);
    }

    private static T Open<T>(T socket, Action open, int port)
        where T : IDisposable
    {
        try
        {
            open();
            return socket;
        }
        catch (SocketException error)
        {
            socket.Dispose();
            throw new InputException($"--port: port {port} cannot be opened ({error.SocketErrorCode}); choose another, or 0 for any.", error);
        }
    }
}
