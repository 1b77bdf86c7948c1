using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Tests;

/// <summary>Outputs that share the source's link. Every sample is checked meanwhile.</summary>
public sealed class SourceOutputTests : IDisposable
{
    private const string F2 = "intan-rhx://?key=F2";
    private const string OnF2 = "set a-003.stimenabled true;set a-003.source keypressf2;";

    private readonly OutputBench _bench = new();
    private readonly SharedRig _rig;

    public SourceOutputTests() => _rig = new(_bench);

    private RhxSimulator Rhx => (RhxSimulator)_rig.Device;

    private Usb1608Emulator Usb => (Usb1608Emulator)_rig.Device;

    [Fact]
    public void RhxFiresTheKeysChannelsAndLosesNoSample()
    {
        var output = OpenRhx(OnF2 + "set a-001.stimenabled true;set a-001.source keypressf1");
        for (int sent = 0; sent < 20; sent++)
        {
            _rig.ReadMore(1000);
            _bench.Send(output, 0.2);
        }

        Assert.Equal(Enumerable.Repeat("F2: A-003 stimulates", 20), _bench.UntilSeen(20));
        Assert.Contains("intan-rhx://: F2 fires A-003 for 0.2 ms.", _bench.Log);
        Assert.Empty(_rig.Gaps);
        _rig.Close();
        output.Dispose();
        Assert.Empty(_bench.Faults);
    }

    [Theory]
    [InlineData("set a-003.source keypressf2", "no channel of RHX fires on F2")]
    [InlineData(OnF2 + "set a-003.triggeredgeorlevel level;set a-003.triggerhighorlow low", "as long as F2 is not pressed")]
    public void AKeyThatFiresNothingOrAlwaysIsRefused(string settings, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => OpenRhx(settings)).Message);

    [Fact]
    public void ATrainThatOutlastsTheRulesPulseIsNotFired()
    {
        var output = OpenRhx(OnF2 + "set a-003.pulseortrain pulsetrain;set a-003.numberofstimpulses 5;set a-003.shape triphasic");
        _rig.ReadMore(1);

        Assert.Contains("would stimulate for 40.3 ms", Assert.Throws<IOException>(() => _bench.Send(output, 40)).Message);
        _bench.Until(() => output.Fault is null);
        _bench.Send(output, 40.3);
        Assert.Single(_bench.UntilSeen(1));
    }

    [Fact]
    public void NoTriggerIsSentBeforeRhxRuns()
    {
        var output = OpenRhx(OnF2);

        Assert.Null(output.Fault);
        Assert.Contains("not running", Assert.Throws<IOException>(() => _bench.Send(output, 1)).Message);
        Assert.DoesNotContain(Rhx.Heard, heard => heard.Contains("manualstim"));
    }

    [Fact]
    public void ACurrentThatWasChangedBetweenRunsIsAFault()
    {
        OpenRhx(OnF2);
        _rig.ReadMore(1000);

        Rhx.Press("Stop");
        _rig.WaitUntil(() => _rig.LogText.Contains("RHX is stopped"));
        Rhx.Operate("set a-003.firstphaseamplitudemicroamps 500");
        Rhx.Press("Run");

        _bench.Until(() => _bench.Faults.Any(fault => fault.Contains("settings have changed")));
    }

    [Fact]
    public void AUsbLineIsNeverHighBeforeItsPulseAndTheOtherLinesStayInputs()
    {
        var output = OpenUsb([]);
        _rig.ReadMore(1000);
        Assert.Empty(_bench.Seen);

        _bench.Send(output, 1);
        _rig.ReadMore(1000);

        Assert.StartsWith("DIO3: high for", Assert.Single(_bench.UntilSeen(1)));
        Assert.Equal(0, Usb.DigitalLines.Levels);
        Assert.Empty(_rig.Gaps);
    }

    [Fact]
    public void ASourceThatClosesFirstTakesItsLinesLow()
    {
        var output = OpenUsb([]);
        _rig.ReadMore(1);
        _bench.Send(output, OutputBench.Endless);
        Assert.Equal(1 << 3, Usb.DigitalLines.Levels);

        _rig.Close();
        Assert.Equal(0, Usb.DigitalLines.Levels);
        output.Dispose();
        Assert.Empty(_bench.Faults);
        Assert.Empty(_bench.Log);
    }

    [Fact]
    public void AUsbCablePulledMidPulseIsAFaultAndTheLineGoesLowWhenItIsBack()
    {
        var output = OpenUsb([new(FaultKind.Disconnect, 12_000, 5000)]);
        _bench.Send(output, OutputBench.Endless);

        _rig.ReadUntil(() => _rig.Gaps.Count > 0);

        Assert.Equal(0, Usb.DigitalLines.Levels);
        _bench.Until(() => !_bench.Faults.IsEmpty && output.Fault is null);
        Assert.Contains("MAY STILL BE HIGH", Assert.Single(_bench.Faults));
    }

    public void Dispose()
    {
        _bench.Dispose();
        _rig.Dispose();
    }

    private ITriggerOutput OpenRhx(string operatorsSettings)
    {
        _rig.Create = (signal, options) => new RhxSimulator(signal, options, 0, new() { Controller = RhxModel.Stimulating });
        _rig.Play(new() { Pulses = _bench.Seen.Enqueue });
        Rhx.Operate(operatorsSettings);
        _rig.Open("?start=arm-stimulators");
        return _bench.Open(F2);
    }

    private ITriggerOutput OpenUsb(Fault[] faults)
    {
        _rig.Create = (signal, options) => new UsbSimulator(signal, options, 0);
        _rig.Play(new() { Pulses = _bench.Seen.Enqueue, Faults = faults });
        _rig.Open();
        return _bench.Open("mcc-usb://?line=3");
    }

    private sealed class SharedRig(OutputBench bench) : Rig
    {
        public Func<ISignalSource, PlaybackOptions, SimulatedDevice> Create { get; set; } = null!;

        protected override SimulatedDevice CreateDevice(ISignalSource signal, PlaybackOptions options) => Create(signal, options);

        protected override ISignalSource OpenSource(string settings) =>
            DeviceSources.Open(Device.Address + settings, Log, device => bench.Outputs.Source = device, Timeout);
    }
}
