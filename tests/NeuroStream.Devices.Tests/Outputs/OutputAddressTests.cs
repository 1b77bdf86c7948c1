using NeuroStream.Devices.Outputs;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

public sealed class OutputAddressTests
{
    private readonly TriggerOutputs _outputs = new(_ => { });

    [Theory]
    [InlineData("OSC://LocalHost:9000/stim/left", "osc://127.0.0.1:9000/stim/left", false, 2)]
    [InlineData("osc://[::1]:9000/stim", "osc://[::1]:9000/stim", false, 2)]
    [InlineData("firmata://com3?PIN=7.0&baud=115200", "firmata://COM3?pin=7", true, 3)]
    [InlineData("pulse-pal:///dev/no-such-port?volts=-2&output=4&shape=biphasic", "pulse-pal:///dev/no-such-port?output=4", true, 5)]
    [InlineData("intan-rhx://?key=f2", "intan-rhx://?key=F2", true, 3)]
    [InlineData("mcc-usb://?line=7", "mcc-usb://?line=7", true, 3)]
    [InlineData("rz-udp://localhost?words=float32", "rz-udp://127.0.0.1:22022?code=1", false, 2)]
    public void ALineHasOneNameAndKnownTimingWithoutBeingOpened(string address, string name, bool canBlock, double busyMs)
    {
        var line = _outputs.Check(address);

        Assert.Equal((name, canBlock, busyMs), (line.Name, line.CanBlock, line.BusyMs(2)));
    }

    [Theory]
    [InlineData("udp://127.0.0.1:9000", "use one of osc://, firmata://")]
    [InlineData("osc://127.0.0.1/stim", "osc://HOST:PORT/PATH")]
    [InlineData("osc://127.0.0.1:9000", "osc://HOST:PORT/PATH")]
    [InlineData("osc://127.0.0.1:9000/a*", "osc://HOST:PORT/PATH")]
    [InlineData("osc://127.0.0.1:70000/a", "1 to 65535")]
    [InlineData("osc://127.0.0.1:9000/a?pin=3", "this kind has none")]
    [InlineData("firmata://COM3", "pin= is missing")]
    [InlineData("firmata://COM3?pin=13", "flashes pin 13")]
    [InlineData("firmata://COM3?pin=1", "carries the serial link")]
    [InlineData("firmata://COM3?pin=7.5", "whole number")]
    [InlineData("firmata://dev/ttyACM0?pin=7", "firmata:///dev/ttyACM0")]
    [InlineData("firmata://COM3?pin=7&simulator=4000", "name one serial port")]
    [InlineData("pulse-pal://COM3?output=1", "volts= is missing")]
    [InlineData("pulse-pal://COM3?output=0&volts=5", "from 1 to 4")]
    [InlineData("pulse-pal://COM3?output=1&volts=2,5", "from -10 to 10")]
    [InlineData("pulse-pal://COM3?output=1&volts=NaN", "from -10 to 10")]
    [InlineData("intan-rhx://127.0.0.1?key=F1", "name none")]
    [InlineData("intan-rhx://?key=F9", "F1, F2")]
    [InlineData("mcc-usb://?line=8", "from 0 to 7")]
    [InlineData("rz-udp://127.0.0.1", "words= is missing")]
    public void ABadAddressIsRefusedWithItsRemedy(string address, string remedy) =>
        Assert.Contains(remedy, Assert.Throws<InputException>(() => _outputs.Check(address)).Message);

    [Fact]
    public void APulseThatTheDeviceCannotMakeIsRefused()
    {
        var line = _outputs.Check("firmata://COM3?pin=7");

        line.CheckPulse(1);
        Assert.Contains("use 1 ms or more", Assert.Throws<InputException>(() => line.CheckPulse(0.2)).Message);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("session")]
    [InlineData("open-ephys://127.0.0.1")]
    public void AnOutputOfTheSourceNeedsThatSource(string? source)
    {
        _outputs.CheckSource("intan-rhx://?key=F1", "intan-rhx://127.0.0.1?channels=0-3");
        _outputs.CheckSource("osc://127.0.0.1:9000/stim", source);

        Assert.Contains("--source intan-rhx://", Assert.Throws<InputException>(() => _outputs.CheckSource("intan-rhx://?key=F1", source)).Message);
    }
}
