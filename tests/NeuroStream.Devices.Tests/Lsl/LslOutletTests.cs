using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using System.Xml.Linq;
using NeuroStream.Devices.Lsl;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

/// <summary>Our outlets, asked by hand over loopback.</summary>
public sealed class LslOutletTests : IDisposable
{
    private const int PatienceMs = 60_000;

    private readonly LslHost _host = new(new(IPAddress.Loopback, Port: 0), _ => { });
    private readonly CancellationTokenSource _timeout = new(TimeSpan.FromSeconds(90));
    private readonly LslOutlet _outlet;
    private long _lost;

    public LslOutletTests() => _outlet = _host.Add(
        new("A & B", "Ephys", LslFormat.Float32, 2, 1000) { SourceId = "booth", Channels = [new("<1>\a", "microvolts"), new("2", "microvolts")] },
        samples => _lost += samples);

    [Theory]
    [InlineData("", true)]
    [InlineData("session_id='default' and name='A & B'", true)]
    [InlineData("channel_count='2' and type='Ephys' and source_id='booth' and channel_format='float32'", true)]
    [InlineData("starts-with(name,'A') and nominal_srate>500 and count(desc/channels/channel[unit='microvolts'])=2", true)]
    [InlineData("session_id='other'", false)]
    [InlineData("name=", false)]
    [InlineData("nonsense(name)", false)]
    public void QueriesAreXPath(string query, bool matches) => Assert.Equal(matches, _outlet.Matches(query));

    [Fact]
    public void ASearchIsAnsweredAtItsReturnPortAndAProbeWithTheTime()
    {
        using UdpClient asker = Udp(), listener = Udp();
        var service = new IPEndPoint(IPAddress.Loopback, _host.ServicePort);
        int returnPort = ((IPEndPoint)listener.Client.LocalEndPoint!).Port;
        string[] requests =
        [
            "LSL:shortinfo\r\n", "\0\u00ff", "LSL:shortinfo\r\n\r\n0 1\r\n", $"LSL:shortinfo\r\nname='C'\r\n{returnPort} 41\r\n",
            $"LSL:shortinfo\r\ntype='Ephys'\r\n{returnPort} 42\r\n", "LSL:timedata\r\n7 12.5\r\n",
        ];
        double beforeS = LslNetwork.NowS;
        Array.ForEach(requests, request => asker.Send(Encoding.Latin1.GetBytes(request), service));

        string[] reply = Encoding.UTF8.GetString(listener.Receive(ref service)).Split("\r\n", 2);
        string[] time = Encoding.ASCII.GetString(asker.Receive(ref service)).Split(' ');

        var info = XElement.Parse(reply[1]);
        Assert.Equal(("42", "A & B", _outlet.Stream.DataPort), (reply[0], (string)info.Element("name")!, (int)info.Element("v4data_port")!));
        Assert.Empty(info.Element("desc")!.Elements());
        Assert.Equal(["", "7", "12.5"], time[..3]);
        Assert.All(time[3..], text => Assert.InRange(Convert.ToDouble(text, null), beforeS, LslNetwork.NowS));
    }

    [Theory]
    [InlineData("LSL:fullinfo\r\n", "<label>&lt;1&gt; </label>")]
    [InlineData("LSL:shortinfo\r\ntype='Ephys'\r\n", "<source_id>booth</source_id>")]
    [InlineData("LSL:streamfeed/110 another\r\n\r\n", "LSL/110 404")]
    [InlineData("LSL:streamfeed/200\r\n\r\n", "LSL/110 505")]
    [InlineData("LSL:streamfeed\r\n360 0\r\n", "LSL/110 505")]
    public void OtherRequestsAreAnsweredAndClosed(string request, string reply)
    {
        using var client = Ask(request);

        Assert.Contains(reply, new StreamReader(client.GetStream()).ReadToEnd());
    }

    [Fact]
    public void AStalledInletLosesOnlyItsOwnSamplesAndTheyAreCounted()
    {
        const int Chunk = 2500;
        using TcpClient stalled = Subscribe(), keen = Subscribe();
        using BinaryReader stalledReader = new(new BufferedStream(stalled.GetStream())), keenReader = new(new BufferedStream(keen.GetStream()));
        int written = 0;
        void Write()
        {
            int[] numbers = [.. Enumerable.Range(written, Chunk)];
            _outlet.Write([.. numbers.Select(n => n / 1000.0)], MemoryMarshal.AsBytes<float>([.. numbers.SelectMany(n => new float[] { n, -n })]));
            Assert.Equal(numbers, numbers.Select(_ => Read(keenReader)));
            written += Chunk;
        }

        // The loss must come after the stalled inlet's first sample.
        Write();
        List<int> got = [Read(stalledReader)];
        while (_lost == 0)
        {
            Write();
        }

        Write();
        while (got[^1] < written - 1)
        {
            got.Add(Read(stalledReader));
        }

        Assert.Equal(written, got.Count + _lost);
        Assert.Single(got.Zip(got.Skip(1)), pair => pair.Second != pair.First + 1);
    }

    [Fact]
    public void AnInletThatLeavesAQuietStreamIsLetGo()
    {
        using (Subscribe())
        {
            Assert.True(_outlet.HasInlets);
        }

        Assert.True(SpinWait.SpinUntil(() => !_outlet.HasInlets, PatienceMs));
    }

    [Fact]
    public void ASourceMustMeanOneSignal()
    {
        _host.Add(new("Other", "EEG", LslFormat.Float32, 1, 500), _ => { });
        _host.Add(new("Codes", "Markers", LslFormat.Int32, 1, 0), _ => { });
        string Refusal(string settings) =>
            Assert.Throws<InputException>(() => DeviceSources.Open($"lsl://127.0.0.1:{_host.ServicePort}?{settings}", _ => { }, _timeout.Token)).Message;

        Assert.Contains("several streams fit: \"A & B\" (type Ephys, source-id booth), \"Other\" (type EEG); choose", Refusal(""));
        Assert.Contains("--lsl-markers", Refusal("name=codes"));
        Assert.Contains("was not found", Refusal("name=Other&session=elsewhere&wait=0"));
    }

    public void Dispose()
    {
        _host.Dispose();
        _timeout.Dispose();
    }

    private static UdpClient Udp() => new(new IPEndPoint(IPAddress.Loopback, 0)) { Client = { ReceiveTimeout = PatienceMs } };

    private static int Read(BinaryReader reader)
    {
        Assert.Equal(2, reader.ReadByte());
        double stampS = reader.ReadDouble();
        float number = reader.ReadSingle();
        Assert.True(stampS == number / 1000.0 && reader.ReadSingle() == -number);
        return (int)number;
    }

    private TcpClient Ask(string request)
    {
        var client = new TcpClient("127.0.0.1", _outlet.Stream.DataPort) { ReceiveTimeout = PatienceMs };
        client.Client.Send(Encoding.ASCII.GetBytes(request));
        return client;
    }

    private TcpClient Subscribe()
    {
        var client = Ask($"LSL:streamfeed/110 {_outlet.Stream.Uid}\r\nMax-Buffer-Length: 1000\r\nMax-Chunk-Length: 0\r\n\r\n");
        byte[] expected =
        [
            .. Encoding.ASCII.GetBytes(
                $"LSL/110 200 OK\r\nUID: {_outlet.Stream.Uid}\r\nByte-Order: 1234\r\nSuppress-Subnormals: 0\r\nData-Protocol-Version: 110\r\n\r\n"),
            .. LslFormat.Float32.TestSamples(2),
        ];
        byte[] greeting = new byte[expected.Length];
        client.GetStream().ReadExactly(greeting);
        Assert.Equal(expected, greeting);
        return client;
    }
}
