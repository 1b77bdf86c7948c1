using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

public sealed class AddressTests
{
    [Theory]
    [InlineData("intan-rhx://rig:5000", true)]
    [InlineData("PUSH://", true)]
    [InlineData(@"tdt-sev://D:\Tanks\Rat 4", true)]
    [InlineData("C://data/raw.dat", false)]
    [InlineData("data/push://x", false)]
    [InlineData("raw.dat", false)]
    public void AddressesAreToldFromPaths(string text, bool isDevice) => Assert.Equal(isDevice, DeviceAddress.IsDevice(text));

    [Fact]
    public void PathsAndHostsAreTakenAsTyped()
    {
        var address = DeviceAddress.Parse(@"tdt-sev://D:\Tanks\Rat 4+5 100%?Store=A%26B");

        Assert.Equal((@"D:\Tanks\Rat 4+5 100%", "A&B"), (address.Target, address.Text("store")));
        Assert.Equal(("::1", 7), DeviceAddress.Parse("intan-rhx://[::1]:7/").Endpoint(5000));
        Assert.Equal(("rig-2.lab", 5000), DeviceAddress.Parse("intan-rhx://rig-2.lab").Endpoint(5000));
    }

    // Each is refused before anything is contacted.
    [Theory]
    [InlineData("intan://rig", "use one of mcc-usb://, intan-rhx://")]
    [InlineData("intan-rhx://", "write intan-rhx://HOST:PORT")]
    [InlineData("open-ephys://127.0.0.1:70000", "port from 1 to 65535")]
    [InlineData("mcc-usb://?gian=1000", "no setting 'gian'; the settings are fpga, gain")]
    [InlineData("mcc-usb://?gain=1,5", "gain=1,5 is not valid")]
    [InlineData("mcc-usb://?gain=NaN", "gain=NaN is not valid")]
    [InlineData("mcc-usb://?gain=1&GAIN=2", "given twice")]
    [InlineData("mcc-usb://?gain", "write key=value")]
    [InlineData("mcc-usb://?range=3", "one of 1, 2, 5, 10")]
    [InlineData("mcc-usb://?channels=3,1", "rising order")]
    [InlineData("mcc-usb://?inputs=differential&channels=0-8", "from 0 to 7")]
    [InlineData("spikeglx://127.0.0.1?stream=probe1", "such as imec0")]
    [InlineData("spikeglx://127.0.0.1?lines=imec1", "give lines=nidq")]
    [InlineData("push://?channels=20000", "from 1 to 16384")]
    [InlineData("push://?channels=2.5", "whole number")]
    [InlineData("push://?format=int16", "give uv-per-step")]
    [InlineData("push://rig", "has no host")]
    [InlineData("tdt-sev://no/such/tank", "no such folder")]
    public void ABadAddressIsRefusedWithItsRemedy(string address, string remedy)
    {
        string message = Assert.Throws<InputException>(() => DeviceSources.Open(address, _ => { }, CancellationToken.None)).Message;

        Assert.StartsWith(address.Split('?')[0], message);
        Assert.Contains(remedy, message);
    }
}
