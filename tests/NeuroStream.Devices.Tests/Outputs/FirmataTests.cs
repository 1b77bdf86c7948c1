using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Tests;

/// <summary>The host times these pulses, so whatever goes wrong, the pin must end low.</summary>
public sealed class FirmataTests : IDisposable
{
    private const int Pin7 = 1 << 7;

    private readonly OutputBench _bench = new();
    private readonly FirmataSimulator _board;

    public FirmataTests() => _board = _bench.Run(new FirmataSimulator(0, _bench.Seen.Enqueue));

    [Fact]
    public void APulseEndsByItselfAndLeavesTheOtherPinsOfItsPortAlone()
    {
        var held = _bench.Open(_board.Address);
        var brief = _bench.Open(Pin(2));

        _bench.Send(held, OutputBench.Endless);
        _bench.Send(brief, 1);

        Assert.StartsWith("pin 2: high for", Assert.Single(_bench.UntilSeen(1)));
        Assert.Equal(Pin7, _board.Levels);
    }

    [Fact]
    public void ATriggerDuringAPulseIsRefusedAndDoesNotLengthenIt()
    {
        var output = Raise();

        Assert.Throws<OutputBusyException>(() => output.Send(new(1, "stim", 1)));
        output.DriveLow();
        _bench.Until(() => _board.Levels == 0);
        Assert.Null(output.Fault);
    }

    [Fact]
    public void ATriggerThatIsNoLongerWantedAtItsTurnRaisesNothing()
    {
        var output = _bench.Open(_board.Address);

        Assert.Throws<OutputBusyException>(() => output.Send(new(1, "stim", OutputBench.Endless) { IsStillWanted = () => false }));
        output.Dispose();
        Assert.Empty(_bench.Seen);
    }

    [Fact]
    public void ClosingReturnsOnlyOnceThePinIsLow()
    {
        var output = Raise();

        output.Dispose();

        Assert.Equal(0, _board.Levels);
        Assert.ThrowsAny<Exception>(() => output.Send(new(1, "stim", 1)));
        _bench.Send(_bench.Open(_board.Address), 1);
        Assert.Equal(2, _bench.UntilSeen(2).Length);
    }

    [Fact]
    public void ACablePulledMidPulseIsAFaultThatSaysSoAndThePinGoesLowWhenItIsBack()
    {
        var output = Raise();

        _board.IsUnplugged = true;
        _bench.Until(() => !_bench.Faults.IsEmpty);
        Assert.Contains("MAY STILL BE HIGH", output.Fault);
        Assert.Throws<IOException>(() => output.Send(new(1, "stim", 1)));
        _board.IsUnplugged = false;
        _bench.Until(() => output.Fault is null);

        Assert.Equal(0, _board.Levels);
        Assert.Single(_bench.Faults);
        Assert.Single(_bench.Seen, line => line.Contains("high for"));
    }

    [Fact]
    public void ABoardThatFallsSilentIsStillToldToGoLow()
    {
        var output = Raise();

        _board.IsMute = true;
        _bench.Until(() => _board.Levels == 0);

        Assert.Contains("has not answered", output.Fault);
    }

    [Fact]
    public void ClosingWithThePinOutOfReachWarns()
    {
        var output = Raise();

        _board.IsUnplugged = true;
        _bench.Until(() => output.Fault is not null);
        output.Dispose();

        Assert.Contains(_bench.Log, line => line.Contains("COULD NOT BE DRIVEN LOW"));
        _board.IsUnplugged = false;
        _bench.Open(_board.Address);
        Assert.Equal(0, _board.Levels);
    }

    [Fact]
    public void ARestartIsAFaultOfEveryLine()
    {
        _bench.Open(_board.Address);
        _bench.Open(Pin(15));

        _board.Restart();

        _bench.Until(() => _bench.Faults.Count(fault => fault.Contains("has restarted")) == 2);
    }

    [Fact]
    public void APinThatTheBoardLacksOrThatIsOpenIsRefusedAndTheOthersGoOn()
    {
        var output = _bench.Open(_board.Address);

        Assert.Contains("has no pin 40", Assert.Throws<InputException>(() => _bench.Open(Pin(40))).Message);
        Assert.Contains("already open", Assert.Throws<InputException>(() => _bench.Open(_board.Address)).Message);
        _bench.Send(output, 1);
        _bench.UntilSeen(1);
    }

    [Fact]
    public void APortThatIsNotThereIsRefused()
    {
        string port = OperatingSystem.IsWindows() ? "COM999" : "/dev/no-such-port";

        Assert.Contains("cannot be opened", Assert.Throws<InputException>(() => _bench.Open($"firmata://{port}?pin=7")).Message);
    }

    public void Dispose() => _bench.Dispose();

    private string Pin(int pin) => $"firmata://?simulator={_board.Port}&pin={pin}";

    private ITriggerOutput Raise()
    {
        var output = _bench.Open(_board.Address);
        _bench.Send(output, OutputBench.Endless);
        _bench.Until(() => _board.Levels == Pin7);
        return output;
    }
}
