using System.Runtime.InteropServices;
using System.Text.Json;
using NetMQ;
using NetMQ.Sockets;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>The Open Ephys GUI's ZMQ Interface plugin. Acquisition starts when the first client subscribes.</summary>
internal sealed class OpenEphysSimulator : SimulatedDevice
{
    private const double BlockMs = 20;
    private const string StreamName = "simulated";

    private readonly ResponseSocket _heartbeats;
    private readonly int _port;
    private XPublisherSocket? _data;
    private long _messageNumber;
    private long _runStart;
    private int _lines;
    private int _heartbeatCount;

    /// <param name="source">What to play.</param>
    /// <param name="options">How to play it.</param>
    /// <param name="port">The data port, or 0 for any; heartbeats take the next one.</param>
    public OpenEphysSimulator(ISignalSource source, PlaybackOptions options, int port)
        : base(source, options, Math.Max(1, source.Info.FramesIn(BlockMs)))
    {
        _runStart = -options.FirstCount;
        for (int attempt = 0; ; attempt++)
        {
            _data = NewPublisher();
            _heartbeats = new ResponseSocket();
            _heartbeats.Options.Linger = TimeSpan.Zero;
            try
            {
                _port = Bind(_data, port);
                Bind(_heartbeats, _port + 1);
                return;
            }
            catch (Exception error) when (error is NetMQException or System.Net.Sockets.SocketException or ArgumentException)
            {
                Dispose();
                if (port != 0 || attempt == 20)
                {
                    throw new InputException($"--port: ports {port} and {port + 1} are needed and one cannot be opened; choose another, or 0 for any.", error);
                }
            }
        }
    }

    public override string Address => $"open-ephys://127.0.0.1:{_port}";

    public int HeartbeatCount => Volatile.Read(ref _heartbeatCount);

    public override void Dispose()
    {
        _data?.Dispose();
        _heartbeats.Dispose();
    }

    protected override void WaitForStart(CancellationToken cancellation)
    {
        while (!_data!.TrySkipFrame(TimeSpan.FromMilliseconds(50)))
        {
            cancellation.ThrowIfCancellationRequested();
        }
    }

    protected override void BeginFault(FaultKind kind)
    {
        if (kind == FaultKind.Disconnect)
        {
            _data?.Dispose();
            _data = null;
        }
    }

    protected override void EndFault(FaultKind kind, long nextSample)
    {
        if (kind == FaultKind.Restart)
        {
            _runStart = nextSample;
            _messageNumber = 0;
        }
    }

    protected override void Send(Packet packet, FaultKind? fault)
    {
        AnswerHeartbeats();
        if (_data is null && fault != FaultKind.Disconnect)
        {
            Reopen();
        }

        // As in the plugin, a block's events go ahead of its samples.
        foreach (var edge in packet.Edges)
        {
            _lines = edge.ApplyTo(_lines);
            var content = new { stream = StreamName, source_node = 100, type = 3, sample_num = edge.Sample - _runStart };
            byte[] payload = [(byte)edge.Line, (byte)(edge.IsHigh ? 1 : 0), .. BitConverter.GetBytes((ulong)_lines)];
            Publish("EVENT\0", "event", content, payload, fault is FaultKind.Restart ? fault : null);
        }

        // One channel's message is enough to spoil a block.
        int struck = Random.Next(Info.ChannelCount);
        foreach (var (start, count) in Pieces(packet, fault))
        {
            for (int channel = 0; channel < Info.ChannelCount; channel++)
            {
                SendChannel(packet, channel, start, count, channel == struck || fault == FaultKind.Restart ? fault : null);
            }
        }
    }

    /// <summary>NetMQ sends from a background thread, which would end with the process.</summary>
    protected override void Finish() => Thread.Sleep(250);

    private static XPublisherSocket NewPublisher()
    {
        var socket = new XPublisherSocket();
        socket.Options.Linger = TimeSpan.FromSeconds(1);
        socket.Options.SendHighWatermark = 100_000;
        return socket;
    }

    private static int Bind(NetMQSocket socket, int port)
    {
        if (port == 0)
        {
            return socket.BindRandomPort("tcp://127.0.0.1");
        }

        socket.Bind($"tcp://127.0.0.1:{port}");
        return port;
    }

    private void Reopen()
    {
        _data = NewPublisher();
        try
        {
            Bind(_data, _port);
        }
        catch (Exception error) when (error is NetMQException or System.Net.Sockets.SocketException)
        {
            // The old socket has yet to let go of the port.
            _data.Dispose();
            _data = null;
        }
    }

    private void SendChannel(Packet packet, int channel, int start, int count, FaultKind? fault)
    {
        float[] samples = new float[count];
        for (int i = 0; i < count; i++)
        {
            samples[i] = packet.Microvolts[((start + i) * Info.ChannelCount) + channel];
        }

        var content = new
        {
            stream = StreamName,
            channel_num = channel,
            channel_name = Info.Channels[channel].Name,
            num_samples = count,
            sample_num = packet.FirstSample + start - _runStart,
            sample_rate = Info.SampleRateHz,
        };
        Publish("DATA\0", "data", content, MemoryMarshal.AsBytes(samples.AsSpan()).ToArray(), fault);
    }

    private void Publish(string envelope, string type, object content, byte[] payload, FaultKind? fault)
    {
        long timestamp = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        string header = JsonSerializer.Serialize(new { message_num = ++_messageNumber, type, content, data_size = payload.Length, timestamp });
        if (fault == FaultKind.Malformed)
        {
            (header, payload) = Random.Next(3) switch
            {
                0 => (header[..(header.Length / 3)], payload),
                1 => ($"]{header}", payload),
                _ => (header, payload[1..]),
            };
        }

        if (fault is not (FaultKind.Loss or FaultKind.Restart))
        {
            _data?.SendMoreFrame(envelope).SendMoreFrame(header).SendFrame(payload);
        }
    }

    private void AnswerHeartbeats()
    {
        List<string>? request = null;
        while (_heartbeats.TryReceiveMultipartStrings(ref request))
        {
            try
            {
                using var json = JsonDocument.Parse(request[0]);
                bool isHeartbeat = json.RootElement.GetProperty("type").ValueEquals("heartbeat");
                Interlocked.Add(ref _heartbeatCount, isHeartbeat ? 1 : 0);
                _heartbeats.SendFrame(isHeartbeat ? "heartbeat received" : "message correctly parsed");
            }
            catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException)
            {
                _heartbeats.SendFrame("JSON message could not be read");
            }
        }
    }
}
