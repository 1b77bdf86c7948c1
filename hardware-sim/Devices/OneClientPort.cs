using System.Net;
using System.Net.Sockets;

namespace NeuroStream.HardwareSim;

/// <summary>A loopback port as RHX keeps them: it listens when told to, takes one client, and then listens no more.</summary>
internal sealed class OneClientPort(int port, int sendTimeoutMs = 5000) : IDisposable
{
    private readonly Lock _gate = new();
    private TcpListener? _listener;
    private Socket? _client;

    /// <summary>Once listening, the real port.</summary>
    public int Port { get; private set; } = port;

    /// <summary>The client, if one has come and not left.</summary>
    public Socket? Client
    {
        get
        {
            lock (_gate)
            {
                if (_listener?.Pending() == true)
                {
                    _client = _listener.AcceptSocket();
                    _client.NoDelay = true;
                    _client.SendTimeout = sendTimeoutMs;
                    _listener.Dispose();
                    _listener = null;
                }

                return _client;
            }
        }
    }

    public string Status
    {
        get
        {
            lock (_gate)
            {
                if (Client is { } client && client.Poll(0, SelectMode.SelectRead) && client.Available == 0)
                {
                    Disconnect();
                }

                if (_client is not null)
                {
                    return "Connected";
                }

                return _listener is null ? "Disconnected" : "Pending";
            }
        }
    }

    /// <param name="anyPort">Take a new free port, since another program may have had the last one in the meantime.</param>
    public void Listen(bool anyPort = false)
    {
        lock (_gate)
        {
            if (_listener is not null || _client is not null)
            {
                return;
            }

            _listener = LoopbackPorts.Listen(anyPort ? 0 : Port);
            Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        }
    }

    /// <summary>Sends to the client if there is one, and lets it go if it has left.</summary>
    public void Send(ReadOnlySpan<byte> bytes)
    {
        var client = Client;
        try
        {
            client?.Send(bytes);
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            lock (_gate)
            {
                if (_client == client)
                {
                    Disconnect();
                }
            }
        }
    }

    public void Disconnect()
    {
        lock (_gate)
        {
            _client?.Dispose();
            _listener?.Dispose();
            _client = null;
            _listener = null;
        }
    }

    public void Dispose() => Disconnect();
}
