using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using NetMQ;
using NetMQ.Sockets;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

/// <summary>A ZMQ Interface plugin that sends what a test tells it to, in blocks of ten frames.</summary>
internal sealed class HandFedPlugin : IDisposable
{
    private const int BlockFrames = 10;

    private readonly XPublisherSocket _data = new();
    private readonly Socket _nextPort;
    private readonly int _port;
    private int _number;
    private long _sample;

    public HandFedPlugin() => _nextPort = BindPair(_data, out _port);

    /// <summary>Holds the heartbeat port too, so that the adapter contacts nobody else's.</summary>
    public static Socket BindPair(NetMQSocket plugin, out int port)
    {
        while (true)
        {
            var next = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            next.Bind(new IPEndPoint(IPAddress.Loopback, 0));
            int candidate = port = ((IPEndPoint)next.LocalEndPoint!).Port - 1;
            if (Record.Exception(() => plugin.Bind($"tcp://127.0.0.1:{candidate}")) is null)
            {
                return next;
            }

            next.Dispose();
        }
    }

    /// <summary>Returns once the adapter has subscribed. It opens after two blocks.</summary>
    public Task<ISignalSource> BeginOpening(string settings, Rig rig)
    {
        var opening = Task.Run(() => DeviceSources.Open($"open-ephys://127.0.0.1:{_port}?{settings}", rig.Log, rig.Timeout));
        Assert.True(_data.TrySkipFrame(TimeSpan.FromSeconds(60)));
        return opening;
    }

    public void SendRise(int processor, int frame, string stream = "board") =>
        Send("event", new { stream, source_node = processor, type = 3, sample_num = _sample + frame }, [0, 1, 1, 0, 0, 0, 0, 0, 0, 0]);

    public void SendBlock(params string?[] names)
    {
        foreach (var (channel, name) in names.Index())
        {
            var content = new Dictionary<string, object>
            {
                ["stream"] = "board",
                ["channel_num"] = channel,
                ["num_samples"] = BlockFrames,
                ["sample_num"] = _sample,
                ["sample_rate"] = 30_000,
            };
            if (name is not null)
            {
                content["channel_name"] = name;
            }

            Send("data", content, new byte[BlockFrames * sizeof(float)]);
        }

        _sample += BlockFrames;
    }

    public void Dispose()
    {
        _data.Dispose();
        _nextPort.Dispose();
    }

    private void Send(string type, object content, byte[] payload) => _data.SendMoreFrame($"{type.ToUpperInvariant()}\0")
        .SendMoreFrame(JsonSerializer.Serialize(new { message_num = ++_number, type, content })).SendFrame(payload);
}
