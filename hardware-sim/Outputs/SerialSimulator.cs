using System.Net;
using System.Net.Sockets;

namespace NeuroStream.HardwareSim;

/// <summary>A device on a cable, for which a loopback connection stands. It keeps its state when unplugged.</summary>
internal abstract class SerialSimulator(int port) : OutputSimulator
{
    private readonly TcpListener _listener = LoopbackPorts.Listen(port);
    private readonly List<byte> _unread = [];
    private readonly byte[] _buffer = new byte[4096];
    private volatile Socket? _client;
    private volatile bool _isUnplugged;
    private volatile bool _isMute;

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public bool IsUnplugged { get => _isUnplugged; set => _isUnplugged = value; }

    /// <summary>Obeys, but answers nothing.</summary>
    public bool IsMute { get => _isMute; set => _isMute = value; }

    public override void Dispose()
    {
        _client?.Dispose();
        _listener.Dispose();
    }

    protected override void ServeBriefly()
    {
        if (_client is not { } client)
        {
            Accept();
        }
        else if (IsUnplugged)
        {
            HangUp();
        }
        else if (client.Poll(CancelCheck, SelectMode.SelectRead))
        {
            Take(client);
        }
    }

    /// <returns>How many bytes the first command had, or 0 if it is not whole yet or the connection has gone.</returns>
    protected abstract int Obey(ReadOnlySpan<byte> bytes);

    protected virtual void OnOpened()
    {
    }

    protected virtual void OnClosed()
    {
    }

    protected void Reply(ReadOnlySpan<byte> bytes)
    {
        if (!IsMute)
        {
            _client?.Send(bytes, SocketFlags.None, out _);
        }
    }

    protected void HangUp()
    {
        _client?.Dispose();
        _client = null;
        _unread.Clear();
        OnClosed();
    }

    private void Accept()
    {
        if (!_listener.Server.Poll(CancelCheck, SelectMode.SelectRead))
        {
            return;
        }

        var client = _listener.AcceptSocket();
        if (IsUnplugged)
        {
            client.Dispose();
            return;
        }

        client.NoDelay = true;
        _client = client;
        OnOpened();
    }

    private void Take(Socket client)
    {
        int count = client.Receive(_buffer, SocketFlags.None, out _);
        if (count == 0)
        {
            HangUp();
        }

        _unread.AddRange(_buffer.AsSpan(0, count));
        while (_unread.Count > 0 && Obey([.. _unread]) is > 0 and int taken)
        {
            _unread.RemoveRange(0, taken);
        }
    }
}
