using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Threading.Channels;
using NeuroStream.Signals;

namespace NeuroStream.Devices.OpenEphys;

/// <summary>
/// Serves a signal, as float32 microvolts, to the Ephys Socket plugin of the Open Ephys GUI. The protocol cannot tell of a loss,
/// so a client that falls behind is dropped, and reconnects, rather than shown a signal with holes. It never delays the writer.
/// </summary>
internal sealed class EphysSocketServer : IDisposable
{
    private const int HeaderBytes = 22;
    private const int MaxClients = 4;
    private const double PacketMs = 10;
    private const int QueuedPackets = 200;

    private readonly TcpListener _listener;
    private readonly Action<string> _log;
    private readonly int _channelCount;
    private readonly int _packetFrames;
    private readonly byte[] _emptyPacket;
    private readonly byte[] _packet;
    private readonly List<(Socket Socket, Channel<byte[]> Queue)> _clients = [];
    private int _framesHeld;

    /// <exception cref="InputException">The port is in use.</exception>
    public EphysSocketServer(StreamInfo info, int port, Action<string> log)
    {
        _log = log;
        _channelCount = info.ChannelCount;
        _packetFrames = Math.Max(1, info.FramesIn(PacketMs));
        _emptyPacket = EmptyPacket(_channelCount, _packetFrames);
        _packet = [.. _emptyPacket];

        // The plugin connects to localhost only.
        _listener = new TcpListener(IPAddress.Loopback, port);
        try
        {
            _listener.Start();
        }
        catch (SocketException error)
        {
            _listener.Dispose();
            throw new InputException($"--ephys-socket: port {port} cannot be opened ({error.SocketErrorCode}); choose another, or 0 for any.", error);
        }

        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        _ = AcceptAsync();
    }

    public int Port { get; }

    /// <summary>Takes interleaved frames. One thread calls it.</summary>
    public void Write(ReadOnlySpan<float> microvolts)
    {
        // The payload is channel-major.
        var payload = MemoryMarshal.Cast<byte, float>(_packet.AsSpan(HeaderBytes));
        for (int at = 0; at < microvolts.Length; at += _channelCount)
        {
            for (int channel = 0; channel < _channelCount; channel++)
            {
                payload[(channel * _packetFrames) + _framesHeld] = microvolts[at + channel];
            }

            if (++_framesHeld == _packetFrames)
            {
                _framesHeld = 0;
                Publish();
            }
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        lock (_clients)
        {
            _clients.ForEach(Drop);
            _clients.Clear();
        }
    }

    private static byte[] EmptyPacket(int channelCount, int frameCount)
    {
        const short Float32Code = 5;
        byte[] packet = new byte[HeaderBytes + (channelCount * frameCount * sizeof(float))];
        BinaryPrimitives.WriteInt32LittleEndian(packet.AsSpan(4), packet.Length - HeaderBytes);
        BinaryPrimitives.WriteInt16LittleEndian(packet.AsSpan(8), Float32Code);
        BinaryPrimitives.WriteInt32LittleEndian(packet.AsSpan(10), sizeof(float));
        BinaryPrimitives.WriteInt32LittleEndian(packet.AsSpan(14), channelCount);
        BinaryPrimitives.WriteInt32LittleEndian(packet.AsSpan(18), frameCount);
        return packet;
    }

    private static void Drop((Socket Socket, Channel<byte[]> Queue) client)
    {
        client.Queue.Writer.TryComplete();
        client.Socket.Dispose();
    }

    /// <summary>While the source is silent nothing is written, so no failed write tells of it.</summary>
    private static bool HasLeft(Socket socket)
    {
        try
        {
            return socket.Poll(0, SelectMode.SelectRead) && socket.Available == 0;
        }
        catch (SocketException)
        {
            return true;
        }
    }

    private void Remove((Socket Socket, Channel<byte[]> Queue) client)
    {
        lock (_clients)
        {
            _clients.Remove(client);
        }

        Drop(client);
    }

    private void Publish()
    {
        lock (_clients)
        {
            byte[]? copy = null;
            for (int i = _clients.Count - 1; i >= 0; i--)
            {
                if (!_clients[i].Queue.Writer.TryWrite(copy ??= [.. _packet]))
                {
                    Remove(_clients[i]);
                    _log("Ephys Socket: a client fell two seconds behind and was dropped.");
                }
            }
        }
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            try
            {
                _ = ServeAsync(await _listener.AcceptSocketAsync());
            }
            catch (SocketException error) when (error.SocketErrorCode is SocketError.ConnectionReset or SocketError.ConnectionAborted)
            {
                // That client left before it was accepted.
            }
            catch (Exception error) when (error is SocketException or InvalidOperationException)
            {
                return;
            }
        }
    }

    private async Task ServeAsync(Socket socket)
    {
        var client = (Socket: socket, Queue: Channel.CreateBounded<byte[]>(QueuedPackets));
        try
        {
            // The plugin wants a header at once, even while the source is silent, and throws its first packet away.
            client.Queue.Writer.TryWrite(_emptyPacket);
            lock (_clients)
            {
                // After 2 s of silence the plugin leaves and comes back, and must not find its place taken by itself.
                _clients.FindAll(other => HasLeft(other.Socket)).ForEach(Remove);
                if (_clients.Count == MaxClients)
                {
                    _log($"Ephys Socket: a client was turned away, because {MaxClients} are connected.");
                    return;
                }

                _clients.Add(client);
            }

            socket.NoDelay = true;
            await using var stream = new NetworkStream(socket);
            await foreach (byte[] packet in client.Queue.Reader.ReadAllAsync())
            {
                await stream.WriteAsync(packet);
            }
        }
        catch (Exception error) when (error is IOException or SocketException or ObjectDisposedException)
        {
            // The client left, or was dropped.
        }
        finally
        {
            Remove(client);
        }
    }
}
