using System.Net;
using System.Net.Sockets;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Tests;

public sealed class PulsePalTests : IDisposable
{
    private readonly OutputBench _bench = new();
    private readonly PulsePalSimulator _pal;

    public PulsePalTests() => _pal = _bench.Run(new PulsePalSimulator(0, _bench.Seen.Enqueue));

    [Fact]
    public void TheSimulatorStartsInAStateThatWouldHarm()
    {
        using var client = new TcpClient();
        client.Connect(IPAddress.Loopback, _pal.Port);
        client.Client.Send([0xD5, 0x4D, 0x01]);

        Assert.Matches("times.*delay.*bursts.*custom.*WITHOUT END.*resting.*trigger input", Assert.Single(_bench.UntilSeen(1)));
    }

    [Fact]
    public void EachTriggerIsOnePulseOfItsOwnLengthWhateverWasSetBefore()
    {
        var first = _bench.Open(_pal.Address);
        var third = _bench.Open($"pulse-pal://?simulator={_pal.Port}&output=3&volts=-2.5&shape=biphasic");

        _bench.Send(first, 2);
        _bench.Send(third, 0.1);
        _bench.Send(first, 0.349);

        Assert.Equal(
            ["output 1: 5 V for 2 ms", "output 3: -2.5 V for 0.1 ms, then 2.5 V for 0.1 ms", "output 1: 5 V for 0.3 ms"],
            _bench.UntilSeen(3));
    }

    [Fact]
    public void NoTriggerIsSentDuringAPulseAndClosingEndsIt()
    {
        var output = _bench.Open(_pal.Address);
        _bench.Send(output, OutputBench.Endless);

        Assert.Throws<OutputBusyException>(() => output.Send(new(1, "stim", 1)));
        output.Dispose();

        Assert.Equal(["output 1: 5 V for 600000 ms", "output 1: cut short"], _bench.Seen);
    }

    [Fact]
    public void ACablePulledMidPulseIsAFaultAndThePulseIsEndedWhenItIsBack()
    {
        var output = _bench.Open(_pal.Address);
        _bench.Send(output, OutputBench.Endless);
        _bench.UntilSeen(1);

        _pal.IsUnplugged = true;
        _bench.Until(() => !_bench.Faults.IsEmpty);
        _pal.IsUnplugged = false;
        _bench.Until(() => output.Fault is null);

        Assert.Equal("output 1: cut short", _bench.Seen.Last());
    }

    [Fact]
    public void AnOpenOutputCannotBeAskedForAnotherHeight()
    {
        _bench.Open(_pal.Address);

        string other = _pal.Address.Replace("volts=5", "volts=1");
        Assert.Contains("already has volts=5", Assert.Throws<InputException>(() => _bench.Outputs.Check(other)).Message);
    }

    [Fact]
    public void AnotherModelIsRefused()
    {
        var old = _bench.Run(new PulsePalSimulator(0, _bench.Seen.Enqueue) { Firmware = 5 });

        Assert.Contains("version 5; use a Pulse Pal 2", Assert.Throws<InputException>(() => _bench.Open(old.Address)).Message);
    }

    public void Dispose() => _bench.Dispose();
}
