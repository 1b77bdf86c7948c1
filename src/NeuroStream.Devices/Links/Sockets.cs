using System.Net;
using System.Net.Sockets;

namespace NeuroStream.Devices.Links;

/// <summary>Blocking socket calls that can be cancelled.</summary>
internal static class Sockets
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan CancelCheck = TimeSpan.FromMilliseconds(50);

    /// <summary>Prefers IPv4, on which all these devices listen by default.</summary>
    public static IPAddress Resolve(string host, CancellationToken cancellation)
    {
        try
        {
            var addresses = IPAddress.TryParse(host, out var literal) ? [literal] : Dns.GetHostAddressesAsync(host, cancellation).GetAwaiter().GetResult();
            return addresses.MinBy(address => address.AddressFamily != AddressFamily.InterNetwork) ?? throw new SocketException((int)SocketError.NoData);
        }
        catch (SocketException error)
        {
            throw new IOException($"the host {host} was not found; check its name", error);
        }
    }

    public static Socket Connect(IPEndPoint endpoint, CancellationToken cancellation)
    {
        var socket = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true, ReceiveBufferSize = 4 << 20 };
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(ConnectTimeout);
        try
        {
            socket.ConnectAsync(endpoint, timeout.Token).AsTask().GetAwaiter().GetResult();
            return socket;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw error as SocketException ?? new SocketException((int)SocketError.TimedOut);
        }
    }

    public static Socket ConnectToSimulator(int port, CancellationToken cancellation)
    {
        try
        {
            return Connect(new IPEndPoint(IPAddress.Loopback, port), cancellation);
        }
        catch (SocketException error)
        {
            throw new IOException($"no simulator listens on port {port}; start it with `neurostream simulate`", error);
        }
    }

    /// <summary>True as soon as a read would not block; false if the time passes first.</summary>
    public static bool WaitToRead(Socket socket, TimeSpan timeout, CancellationToken cancellation)
    {
        for (var waited = TimeSpan.Zero; waited < timeout; waited += CancelCheck)
        {
            cancellation.ThrowIfCancellationRequested();
            if (socket.Poll(CancelCheck, SelectMode.SelectRead))
            {
                return true;
            }
        }

        return false;
    }
}
