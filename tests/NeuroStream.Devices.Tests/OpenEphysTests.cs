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

    [Theory]
    [InlineData("0,1,4")]
    [InlineData("CH1-CH2,CH5")]
    public void ChosenChannelsArriveAndThePluginHearsAHeartbeat(string channels)
    {
        _rig.Columns = [0, 1, 4];
        _rig.Play();
        _rig.Open($"channels={channels}");
        _rig.ReadUntil(() => ((OpenEphysSimulator)_rig.Device).HeartbeatCount > 0);

        Assert.Equal(["CH1", "CH2", "CH5"], _rig.Source.Info.Channels.Select(channel => channel.Name));
    }

    [Fact]
    public async Task JoiningInMidBlockLearnsSparseChannelsAndLeavesOutAuxiliaryOnes()
    {
        using var plugin = new XPublisherSocket();
        using var nextPort = HandFedPlugin.BindPair(plugin, out int port);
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

    [Theory]
    [InlineData("", "105/TTL1", "TTL1")]
    [InlineData("ttl-processor=105", "TTL1", "103/TTL1")]
    public async Task TheLinesOfTwoProcessorsAreKeptApart(string settings, string detector, string board)
    {
        using var plugin = new HandFedPlugin();
        var opening = plugin.BeginOpening(settings, _rig);
        plugin.SendRise(105, 2);
        plugin.SendRise(103, 5);
        plugin.SendRise(101, 6, "another stream");
        plugin.SendBlock("CH1");
        plugin.SendRise(105, 2);
        plugin.SendBlock("CH1");
        using var source = await opening;

        Assert.Equal([(2, detector), (5, board), (12, detector)], ReadMarkers(source, 20).Select(edge => ((int)edge.Sample, edge.Name)));
        Assert.Contains("sends edges too", _rig.LogText);
    }

    [Fact]
    public async Task ABoardThatIsHeardLateTakesThePlainNamesWithAWarningThatIsKept()
    {
        using var plugin = new HandFedPlugin();
        var opening = plugin.BeginOpening("", _rig);
        plugin.SendRise(105, 2);
        plugin.SendBlock("CH1");
        plugin.SendRise(105, 2);
        plugin.SendRise(100, 5);
        plugin.SendBlock("CH1");
        using var source = await opening;
        var markers = ReadMarkers(source, 20);

        Assert.Equal(["TTL1", "105/TTL1", "TTL1"], markers.Where(marker => marker.Kind == MarkerKind.TtlRise).Select(edge => edge.Name));
        Assert.Contains("were those of processor 105", Assert.Single(markers, marker => marker.Kind == MarkerKind.Note).Name);
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("channels=0-1", 0)]
    public async Task APluginThatSendsNoNamesGetsAWarningUnlessChannelsAreChosen(string settings, int warnings)
    {
        using var plugin = new HandFedPlugin();
        var opening = plugin.BeginOpening(settings, _rig);
        plugin.SendBlock(null, null, null);
        plugin.SendBlock(null, null, null);
        using var source = await opening;

        Assert.Equal(warnings, ReadMarkers(source, 20).Count(note => note.Name.Contains("AUX and ADC")));
        Assert.Equal(warnings > 0, _rig.LogText.Contains("channels="));
    }

    [Fact]
    public async Task ChannelsThatChangePlacesAreRefused()
    {
        using var plugin = new HandFedPlugin();
        var opening = plugin.BeginOpening("", _rig);
        plugin.SendBlock("CH1", "CH2");
        plugin.SendBlock("CH1", "CH2");
        using var source = await opening;
        _rig.WaitUntil(() =>
        {
            plugin.SendBlock("CH2", "CH1");
            return _rig.LogText.Contains("refused: the device now sends CH2");
        });

        Assert.Contains("link lost after sample 20:", _rig.LogText);
    }

    [Fact]
    public void AnEphysSocketClientCanComeBackAgainAndAgainWhileTheSourceIsSilent()
    {
        using var server = new EphysSocketServer(StreamInfo.Uniform("test", 300, 2, SampleFormat.Integer16), 0, _rig.Log);
        for (int visit = 0; visit < 10; visit++)
        {
            using var plugin = new TcpClient("127.0.0.1", server.Port) { ReceiveTimeout = 60_000 };
            using var reader = new BinaryReader(plugin.GetStream());
            Assert.Equal(46, reader.ReadBytes(46).Length);
        }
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

    private List<Marker> ReadMarkers(ISignalSource source, int frames)
    {
        var markers = new List<Marker>();
        for (var block = new SignalBlock(source.Info, 100); block.EndSample < frames && source.Read(block, _rig.Timeout);)
        {
            markers.AddRange(block.Markers);
        }

        return markers;
    }
}
