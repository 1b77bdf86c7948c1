using NeuroStream.Devices.Links;
using NeuroStream.Devices.Push;
using NeuroStream.Devices.Usb;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Devices.Tests;

internal sealed class RhxRig : Rig
{
    public RhxSimulator Rhx => (RhxSimulator)Device;

    public RhxModel Model { get; set; } = new();

    // The 32-bit counter wraps early in every test.
    protected override SimulatedDevice CreateDevice(ISignalSource signal, PlaybackOptions options) =>
        new RhxSimulator(signal, options with { FirstCount = uint.MaxValue - 2000 }, Device is null ? 0 : new Uri(Device.Address).Port, Model);
}

internal sealed class OpenEphysRig : Rig
{
    protected override SimulatedDevice CreateDevice(ISignalSource signal, PlaybackOptions options)
    {
        // NetMQ closes the last device's ports in the background.
        SimulatedDevice? device = null;
        WaitUntil(() => Record.Exception(() =>
            device = new OpenEphysSimulator(signal, options with { FirstCount = 5_000_000_000 }, Device is null ? 0 : new Uri(Device.Address).Port)) is null);
        return device!;
    }
}

internal sealed class GlxRig : Rig
{
    public double RingSeconds { get; set; } = 120;

    protected override SimulatedDevice CreateDevice(ISignalSource signal, PlaybackOptions options) =>
        new GlxSimulator(signal, options, Device is null ? 0 : new Uri(Device.Address).Port, RingSeconds);
}

internal sealed class LslRig : Rig
{
    protected override SimulatedDevice CreateDevice(ISignalSource signal, PlaybackOptions options) =>
        new LslSimulator(signal, options, Device is null ? 0 : new Uri(Device.Address).Port);
}

internal sealed class SevRig : Rig
{
    public TempFolder Tank { get; } = new();

    public string Start { get; set; } = "from=start";

    public override void Dispose()
    {
        base.Dispose();
        Tank.Dispose();
    }

    // Every test crosses from one "hour" of files to the next.
    protected override SimulatedDevice CreateDevice(ISignalSource signal, PlaybackOptions options) =>
        new SevSimulator(signal, options, Tank.Path) { SegmentFrames = 7000 };

    protected override ISignalSource OpenSource(string settings) => base.OpenSource($"{Start}&{settings}");

    protected override float AsFloat(short step) => (float)(base.AsFloat(step) / 1e6);
}

/// <summary>Calls the adapter as the RPC does; the RPC itself is tested through the command.</summary>
internal sealed class PushRig : Rig
{
    private volatile PushDevice? _inlet;

    protected override SimulatedDevice CreateDevice(ISignalSource signal, PlaybackOptions options) =>
        new PushSimulator(signal, options, info => new Call((_inlet ?? throw new IOException("not serving yet")).Admit(info)));

    protected override ISignalSource OpenSource(string settings) =>
        DeviceSources.Open($"push://?{settings}", Log, device => _inlet = (PushDevice)device, Timeout);

    private sealed class Call(PushDevice.Sender sender) : IPushCall
    {
        public void Send(long firstSample, ReadOnlyMemory<byte> frames, IReadOnlyList<Marker> markers) => sender.Write(firstSample, frames.Span, markers);

        public void Complete() => sender.Dispose();

        public void Dispose() => sender.Dispose();
    }
}

internal sealed class UsbRig : Rig
{
    private int _attachments;

    public UsbRig()
    {
        File.WriteAllBytes(Files["fpga.rbf"], Image);
        Bus = new(() => [Emulator]);
    }

    public static byte[] Image { get; } = [.. Enumerable.Range(0, Usb1608Emulator.FpgaBytes).Select(i => (byte)(i * 31 / 7))];

    public TempFolder Files { get; } = new();

    public EmulatedBus Bus { get; set; }

    public (float Slope, float Offset) Calibration { get; set; } = (1, 0);

    public Usb1608Emulator Emulator => (Usb1608Emulator)Device;

    public ISignalSource OpenAddress(string text)
    {
        var address = DeviceAddress.Parse(text);
        address.AllowOnly(MccSettings.Keys);
        return DeviceSource.Open(new MccDevice(address, Bus, Log), address, waitSeconds: 0, Log, Timeout);
    }

    public override void Dispose()
    {
        base.Dispose();
        Files.Dispose();
    }

    // The host sets this device's channels and rate, so the only shape that it can change is its calibration.
    protected override SimulatedDevice CreateDevice(ISignalSource signal, PlaybackOptions options)
    {
        bool differs = _attachments++ > 0 && (signal.Info.ChannelCount != 6 || signal.Info.SampleRateHz != RateHz);
        return new Usb1608Emulator(signal, options) { Calibration = [(1, 0), (1, 0), (1, 0), differs ? (1.01f, 0) : Calibration] };
    }

    protected override ISignalSource OpenSource(string settings) =>
        OpenAddress($"mcc-usb://?fpga={Uri.EscapeDataString(Files["fpga.rbf"])}&{(settings == "" ? "channels=0-5" : settings)}");
}
