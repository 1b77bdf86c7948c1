using System.Diagnostics;
using System.Net;
using NetMQ;
using NetMQ.Sockets;

namespace NeuroStream.Devices.OpenEphys;

/// <summary>The plugin's data port, and the heartbeat on the next port. NetMQ itself makes a broken connection again, with back-off.</summary>
internal sealed class ZmqSubscription : IDisposable
{
    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(2);

    private readonly SubscriberSocket _data = new();

    // A request socket would refuse to send again after a lost reply.
    private readonly DealerSocket _heartbeat = new();
    private readonly string _heartbeatText = $$"""{"application":"NeuroStream","uuid":"{{Guid.NewGuid()}}","type":"heartbeat"}""";
    private readonly IPEndPoint _endpoint;
    private readonly List<byte[]> _frames = [];
    private long? _lastHeartbeat;

    public ZmqSubscription(IPEndPoint endpoint)
    {
        _endpoint = endpoint;
        foreach (var options in new[] { _data.Options, _heartbeat.Options })
        {
            options.Linger = TimeSpan.Zero;
            options.IPv4Only = endpoint.AddressFamily == System.Net.Sockets.AddressFamily.InterNetwork;
            options.MaxMsgSize = 16 << 20;
            options.ReconnectInterval = TimeSpan.FromMilliseconds(50);
            options.ReconnectIntervalMax = TimeSpan.FromMilliseconds(500);

            // A subscriber sends nothing, so it would never learn that the other computer was switched off.
            options.TcpKeepalive = true;
        }

        _data.Options.ReceiveHighWatermark = 50_000;
        _heartbeat.Options.SendHighWatermark = 2;
        _data.SubscribeToAnyTopic();
        _data.Connect($"tcp://{endpoint}");
    }

    /// <summary>False if nothing came within 0.1 s. The message is null if it was malformed.</summary>
    public bool TryReceive(out ZmqMessage? message)
    {
        message = null;
        var frames = _frames;
        if (!_data.TryReceiveMultipartBytes(TimeSpan.FromMilliseconds(100), ref frames))
        {
            return false;
        }

        message = ZmqMessage.Parse(frames);
        if (message is not null)
        {
            Beat();
        }

        return true;
    }

    public void Dispose()
    {
        _data.Dispose();
        _heartbeat.Dispose();
    }

    /// <summary>The next port is touched only once the data port has shown itself to be the plugin's.</summary>
    private void Beat()
    {
        if (_lastHeartbeat is not { } last)
        {
            _heartbeat.Connect($"tcp://{new IPEndPoint(_endpoint.Address, _endpoint.Port + 1)}");
        }
        else if (Stopwatch.GetElapsedTime(last) < HeartbeatInterval)
        {
            return;
        }

        _lastHeartbeat = Stopwatch.GetTimestamp();
        while (_heartbeat.TrySkipMultipartMessage())
        {
        }

        _ = _heartbeat.TrySendFrameEmpty(more: true) && _heartbeat.TrySendFrame(_heartbeatText);
    }
}
