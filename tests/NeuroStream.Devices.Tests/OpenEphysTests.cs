using System.Net;
using System.Net.Sockets;
using System.Text;
using NetMQ;
using NetMQ.Sockets;
using NeuroStream.Devices.OpenEphys;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

public sealed class OpenEphysTests : IDisposable
{
    private readonly OpenEphysRig _rig = new();

    [Fact]
    public void ChosenChannelsArriveAndThePluginHearsAHeartbeat()
    {
        _rig.Columns = [0, 1, 4];
        _rig.Play();
        _rig.Open("channels=0,1,4");
        _rig.ReadUntil(() => ((OpenEphysSimulator)_rig.Device).HeartbeatCount > 0);

        Assert.Equal(["CH1", "CH2", "CH5"], _rig.Source.Info.Channels.Select(channel => channel.Name));
    }

    [Fact]
    public async Task JoiningInMidBlockLearnsSparseChannelsAndLeavesOutAuxiliaryOnes()
    {
        using var plugin = new XPublisherSocket();
        using var nextPort = BindPair(plugin, out int port);
        var opening = Task.Run(() => DeviceSources.Open($"open-ephys://127.0.0.1:{port}", _rig.Log, _rig.Timeout));
        Assert.True(plugin.TrySkipFrame(TimeSpan.FromSeconds(60)));
        int number = 500;
        foreach (var (sample, channel, name) in Enumerable.Range(0, 4)
            .SelectMany(block => new[] { (2 * block, 2, "CH3"), (2 * block, 7, "CH8"), (2 * block, 9, "ADC1") }).Skip(1))
        {
            number += (sample, channel) == (6, 2) ? 2 : 1;

            // As the plugin writes it, and cut short as it is when a name is not ASCII.
            plugin.SendMoreFrame("DATA\0").SendMoreFrame(Encoding.UTF8.GetBytes($$"""
                {
                  "message_num": {{number}},
                  "type": "data",
                  "content": { "stream": "µECoG", "channel_num": {{channel}}, "channel_name": "{{name}}",
                    "num_samples": 2, "sample_num": {{sample}}, "sample_rate": 30000.0 },
                  "data_size": 8,
                  "timestamp": 17000
                """)).SendFrame([.. BitConverter.GetBytes((100f * channel) + sample), .. BitConverter.GetBytes((100f * channel) + sample + 1)]);
        }

        using var source = await opening;
        var (read, values, markers) = (new SignalBlock(source.Info, 100), new List<float>(), new List<Marker>());
        while (values.Count < 12 && source.Read(read, _rig.Timeout))
        {
            values.AddRange(read.Floats);
            markers.AddRange(read.Markers);
        }

        Assert.Equal(["CH3", "CH8"], source.Info.Channels.Select(channel => channel.Name));
        Assert.Equal([202, 702, 203, 703, 204, 704, 205, 705, 206, 706, 207, 707], values);
        Assert.Contains("may have been a TTL edge", Assert.Single(markers).Name);
    }

    [Fact]
    public async Task APortThatSpeaksSomethingElseGetsTheRemedy()
    {
        using var other = new TcpListener(IPAddress.Loopback, 0);
        other.Start();
        var opening = Task.Run(() => DeviceSources.Open($"open-ephys://{other.LocalEndpoint}?wait=0", _rig.Log, _rig.Timeout));
        using var client = await other.AcceptSocketAsync(_rig.Timeout);
        client.Send("HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\nConnection: close\r\nServer: something else entirely\r\n\r\n"u8);

        Assert.Contains("ZMQ Interface plugin", (await Assert.ThrowsAsync<InputException>(() => opening)).Message);
    }

    [Fact]
    public void TheEphysSocketGetsAHeaderAtOnceAndThenChannelMajorPackets()
    {
        using var server = new EphysSocketServer(StreamInfo.Uniform("test", 300, 2, SampleFormat.Integer16), 0, _rig.Log);
        using var plugin = new TcpClient("127.0.0.1", server.Port) { ReceiveTimeout = 60_000 };
        using var reader = new BinaryReader(plugin.GetStream());

        // Offset 0, 24 bytes, type 5, 4 bytes a value, 2 channels, 3 samples.
        byte[] header = Convert.FromHexString("00000000" + "18000000" + "0500" + "04000000" + "02000000" + "03000000");
        Assert.Equal([.. header, .. new byte[24]], reader.ReadBytes(46));

        server.Write([1, -1, 2, -2]);
        server.Write([3, -3, 4, -4]);
        Assert.Equal(header, reader.ReadBytes(22));
        Assert.Equal([1, 2, 3, -1, -2, -3], Enumerable.Range(0, 6).Select(_ => reader.ReadSingle()));
    }

    [Fact]
    public void AnEphysSocketClientThatStopsReadingIsDroppedAndDelaysNobody()
    {
        var info = StreamInfo.Uniform("test", 30_000, 16, SampleFormat.Integer16);
        using var server = new EphysSocketServer(info, 0, _rig.Log);
        using var stalled = new TcpClient("127.0.0.1", server.Port) { ReceiveTimeout = 60_000 };
        stalled.GetStream().ReadByte();
        float[] frames = new float[16 * 3000];
        for (int i = 0; i < 1000 && _rig.LogText == ""; i++)
        {
            server.Write(frames);
        }

        Assert.Contains("was dropped", _rig.LogText);
        Assert.Contains("choose another", Assert.Throws<InputException>(() => new EphysSocketServer(info, server.Port, _rig.Log)).Message);
    }

    public void Dispose() => _rig.Dispose();

    /// <summary>Holds the heartbeat port too, so that the adapter contacts nobody else's.</summary>
    private static Socket BindPair(NetMQSocket plugin, out int port)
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
}
