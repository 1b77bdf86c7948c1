using System.Net;
using System.Net.Sockets;
using NeuroStream.HardwareSim;
using NeuroStream.Tests;

namespace NeuroStream.Devices.Tests;

public sealed class DatagramOutputTests : IDisposable
{
    private readonly OutputBench _bench = new();
    private readonly UdpClient _receiver = new(new IPEndPoint(IPAddress.Loopback, 0)) { Client = { ReceiveTimeout = 120_000 } };

    [SkippableFact]
    public void OscdumpReadsTheSampleTheRuleAndThePulse()
    {
        Skip.IfNot(OutputBench.Has("oscdump"), "needs oscdump, from liblo-tools");

        // On UDP oscdump would listen to the whole network, so it is handed each datagram through a socket in a folder.
        using var folder = new TempFolder();
        using var relay = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        _bench.Start("oscdump", "-L", $"osc.unix://{folder["osc"]}");
        _bench.Until(() => File.Exists(folder["osc"]));
        var output = _bench.Open($"osc://{_receiver.Client.LocalEndPoint}/rig/stim");
        string[] rules = ["a", "ab", "abc", "abcd", "θ peak"];
        foreach (string rule in rules)
        {
            _bench.Send(output, 2.5, sample: 5_000_000_000, rule);
            relay.SendTo(Receive(), new UnixDomainSocketEndPoint(folder["osc"]));
        }

        Assert.Equal(
            rules.Select(rule => $"/rig/stim hsf 5000000000 \"{rule}\" 2.500000"),
            _bench.UntilSeen(rules.Length).Select(line => line[line.IndexOf('/')..]));
    }

    [Fact]
    public void TheSimulatorsTellOfEachTrigger()
    {
        _bench.Send(_bench.Open(_bench.Run(new OscSimulator(0, _bench.Seen.Enqueue)).Address), 2);
        _bench.UntilSeen(1);
        _bench.Send(_bench.Open(_bench.Run(new RzUdpSimulator(0, _bench.Seen.Enqueue)).Address + "&code=3"), 0.25);

        Assert.Equal(["/stim: 2 ms for the rule stim at sample 30000", "code 3: 0.25 ms"], _bench.UntilSeen(2));
    }

    [Theory]
    [InlineData("int32", "55AA0002" + "00000005" + "000007D0")]
    [InlineData("float32", "55AA0002" + "40A00000" + "44FA0000")]
    public void AnRzGetsAPacketForEachTriggerAndNoOther(string words, string expected)
    {
        using (var output = _bench.Open($"rz-udp://{_receiver.Client.LocalEndPoint}?words={words}&code=5"))
        {
            output.DriveLow();
            _bench.Send(output, 2);
            output.DriveLow();
        }

        Assert.Equal(expected, Convert.ToHexString(Receive()));
        Assert.Equal(0, _receiver.Available);
    }

    [Fact]
    public void AReceiverThatIsNotListeningIsNoticedAndMissesNothingOnceItIs()
    {
        // A socket that is connected elsewhere holds its port and hears nobody else.
        var place = (IPEndPoint)_receiver.Client.LocalEndPoint!;
        _receiver.Connect(place);
        var output = _bench.Open($"osc://{place}/stim");

        _bench.Send(output, 1, sample: 1);
        _bench.Send(output, 1, sample: 2);
        _bench.Until(() => _bench.Log.Any(line => line.Contains("nothing listens there")));
        _receiver.Dispose();
        _bench.Run(new OscSimulator(place.Port, _bench.Seen.Enqueue));
        _bench.Send(output, 1, sample: 3);

        Assert.EndsWith("at sample 3", Assert.Single(_bench.UntilSeen(1)));
        Assert.Empty(_bench.Faults);
    }

    public void Dispose()
    {
        _bench.Dispose();
        _receiver.Dispose();
    }

    private byte[] Receive()
    {
        IPEndPoint? sender = null;
        return _receiver.Receive(ref sender);
    }
}
