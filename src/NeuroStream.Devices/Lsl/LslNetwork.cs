using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using NeuroStream.Devices.Links;

namespace NeuroStream.Devices.Lsl;

/// <summary>LSL's ports, groups and clock, and the datagrams by which streams are found and timed.</summary>
internal static class LslNetwork
{
    public const int SearchPort = 16_571;
    public const int FirstPort = 16_572;
    public const int PortCount = 32;
    public const int MaxDatagramBytes = 1 << 16;

    /// <summary>Where liblsl searches by default, besides the broadcast address and the group of all hosts.</summary>
    public static IPAddress[] Groups { get; } = [IPAddress.Parse("224.0.0.183"), IPAddress.Parse("239.255.172.215")];

    /// <summary>The monotonic clock that liblsl reads too, on Linux and Windows.</summary>
    public static double NowS => (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency;

    /// <summary>A socket for asking one host, which stays on loopback if that is where the host is.</summary>
    public static Socket OpenAsker(bool isLoopback)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        socket.Bind(new IPEndPoint(isLoopback ? IPAddress.Loopback : IPAddress.Any, 0));
        return socket;
    }

    /// <summary>The next datagram and its sender. It is empty if none came in time, or if Windows tells of a port that was closed.</summary>
    public static ReadOnlySpan<byte> Receive(Socket socket, byte[] buffer, TimeSpan wait, out IPEndPoint sender, CancellationToken cancellation)
    {
        EndPoint from = new IPEndPoint(IPAddress.Any, 0);
        int length = 0;
        try
        {
            length = Sockets.WaitToRead(socket, wait, cancellation) ? socket.ReceiveFrom(buffer, ref from) : 0;
        }
        catch (SocketException error) when (error.SocketErrorCode is SocketError.ConnectionReset or SocketError.NetworkReset)
        {
            // It is about something that was sent earlier.
        }

        sender = (IPEndPoint)from;
        return buffer.AsSpan(0, length);
    }

    /// <summary>A datagram may be lost anyway, so one that cannot be sent is no different.</summary>
    public static void Send(Socket socket, ReadOnlySpan<byte> datagram, IPEndPoint target)
    {
        try
        {
            socket.SendTo(datagram, target);
        }
        catch (SocketException)
        {
            // Whoever waits for an answer asks again.
        }
    }
}
