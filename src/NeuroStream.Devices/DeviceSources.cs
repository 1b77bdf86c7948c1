using NeuroStream.Devices.Intan;
using NeuroStream.Devices.Links;
using NeuroStream.Devices.Lsl;
using NeuroStream.Devices.OpenEphys;
using NeuroStream.Devices.Push;
using NeuroStream.Devices.SpikeGlx;
using NeuroStream.Devices.Tdt;
using NeuroStream.Devices.Usb;
using NeuroStream.Signals;

namespace NeuroStream.Devices;

/// <summary>One kind of live source.</summary>
/// <param name="Scheme">What its addresses begin with.</param>
/// <param name="Target">The form of what follows the scheme.</param>
/// <param name="Description">What it is, for people.</param>
/// <param name="Settings">The keys that its address may have.</param>
/// <param name="WaitSeconds">How long the first connection is tried for, unless the address says; null is for ever.</param>
/// <param name="Create">Makes the adapter from an address and a log. It checks the settings and contacts nothing.</param>
internal sealed record DeviceKind(
    string Scheme, string Target, string Description, string[] Settings, double? WaitSeconds, Func<DeviceAddress, Action<string>, IDevice> Create);

/// <summary>Opens live devices by address.</summary>
internal static class DeviceSources
{
    public static IReadOnlyList<DeviceKind> Kinds { get; } =
    [
        new("mcc-usb", "[SERIAL]", "Measurement Computing USB-1608GX", MccSettings.Keys, 0,
            (address, log) => new MccDevice(address, MccSettings.Bus(address), log)),
        new("intan-rhx", "HOST[:5000]", "Intan RHX, through its TCP command port", RhxDevice.Keys, 10,
            (address, log) => new RhxDevice(address, log)),
        new("open-ephys", "HOST[:5556]", "Open Ephys GUI, through its ZMQ Interface plugin", ["channels", "ttl-processor", "wait"], null,
            (address, log) => new OpenEphysDevice(address, log)),
        new("spikeglx", "HOST[:4142]", "SpikeGLX, through its remote command server", GlxDevice.Keys, null,
            (address, log) => new GlxDevice(address, log)),
        new("lsl", "[HOST]", "A signal from a Lab Streaming Layer outlet", LslDevice.Keys, null,
            (address, log) => new LslDevice(address, log)),
        new("push", "", "Frames that a rig's own script sends over gRPC", PushDevice.Keys, null,
            (address, log) => new PushDevice(address, log)),
        new("tdt-sev", "FOLDER", "Tucker-Davis SEV files, followed as they grow", ["store", "uv-per-step", "rate", "from", "wait"], null,
            (address, log) => new SevDevice(address, log)),
    ];

    /// <summary>Connects, and returns once the stream's shape is known. From then on the source reconnects by itself.</summary>
    /// <exception cref="InputException">The address is not valid, or the device cannot be reached or used.</exception>
    public static ISignalSource Open(string address, Action<string> log, CancellationToken cancellation) => Open(address, log, _ => { }, cancellation);

    /// <summary>Also shows the adapter to a caller that must feed it before it can connect.</summary>
    public static ISignalSource Open(string address, Action<string> log, Action<IDevice> created, CancellationToken cancellation)
    {
        var (parsed, kind, waitSeconds) = Parse(address);
        void Log(string message) => log($"{parsed}: {message}");
        var device = kind.Create(parsed, Log);
        created(device);
        return DeviceSource.Open(device, parsed, waitSeconds, Log, cancellation);
    }

    /// <summary>Refuses an address that is not valid, without contacting the device.</summary>
    public static void Check(string address)
    {
        var (parsed, kind, _) = Parse(address);
        kind.Create(parsed, _ => { }).Dispose();
    }

    private static (DeviceAddress Address, DeviceKind Kind, double? WaitSeconds) Parse(string address)
    {
        var parsed = DeviceAddress.Parse(address);
        var kind = Kinds.FirstOrDefault(kind => kind.Scheme == parsed.Scheme)
            ?? throw parsed.Refusal($"there is no such kind of device; use one of {string.Join(", ", Kinds.Select(kind => kind.Scheme + "://"))}.");
        parsed.AllowOnly(kind.Settings);
        return (parsed, kind, parsed.Number("wait", 0, 1e6) ?? kind.WaitSeconds);
    }
}
