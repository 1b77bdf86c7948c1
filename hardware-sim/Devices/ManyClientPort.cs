using System.Net;
using System.Net.Sockets;

namespace NeuroStream.HardwareSim;

/// <summary>A loopback port that serves each client on a thread of its own.</summary>
internal sealed class ManyClientPort : IDisposable
{
    private readonly TcpListener _listener;
    private readonly Action<Socket, StreamReader> _serve;
    private readonly List<Socket> _clients = [];
    private bool _isCut;

    /// <param name="port">0 for any.</param>
    /// <param name="serve">Is given a client and its lines. The client is let go when it returns.</param>
    public ManyClientPort(int port, Action<Socket, StreamReader> serve)
    {
        _serve = serve;
        _listener = LoopbackPorts.Listen(port);
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;

        // The listener forgets its socket when it is disposed, which the accepting thread must not meet.
        var socket = _listener.Server;
        new Thread(() => Accept(socket)) { IsBackground = true }.Start();
    }

    public int Port { get; }

    /// <summary>While it is cut, every client is hung up on.</summary>
    public void Cut(bool isCut)
    {
        lock (_clients)
        {
            _isCut = isCut;
            if (isCut)
            {
                _clients.ForEach(client => client.Dispose());
            }
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        Cut(true);
    }

    private void Accept(Socket socket)
    {
        try
        {
            while (true)
            {
                var client = socket.Accept();
                new Thread(() => Serve(client)) { IsBackground = true }.Start();
            }
        }
        catch (Exception error) when (error is SocketException or InvalidOperationException)
        {
            // The port was closed.
        }
    }

    private void Serve(Socket client)
    {
        try
        {
            lock (_clients)
            {
                if (_isCut)
                {
                    return;
                }

                _clients.Add(client);
            }

            client.NoDelay = true;
            using var lines = new StreamReader(new NetworkStream(client));
            _serve(client, lines);
        }
        catch (Exception error) when (error is IOException or SocketException or ObjectDisposedException)
        {
            // The client left, or was cut off.
        }
        finally
        {
            lock (_clients)
            {
                _clients.Remove(client);
            }

            client.Dispose();
        }
    }
}
