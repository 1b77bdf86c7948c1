using System.Text.RegularExpressions;

namespace NeuroStream.Devices.Outputs;

/// <summary>Where a serial device is: on a port of this computer, or in a simulator on loopback.</summary>
internal sealed partial class SerialPlace
{
    private readonly string _scheme;
    private readonly string _port;
    private readonly int? _simulator;

    public SerialPlace(DeviceAddress address)
    {
        _scheme = address.Scheme;
        _simulator = address.WholeNumber("simulator", 1, ushort.MaxValue);
        bool isWindowsPort = WindowsPort().IsMatch(address.Target);
        _port = isWindowsPort ? address.Target.ToUpperInvariant() : address.Target;
        if (_simulator is null ? !isWindowsPort && !_port.StartsWith('/') : _port != "")
        {
            throw address.Refusal($"name one serial port, as in {_scheme}://COM3 or {_scheme}:///dev/ttyACM0, or else give simulator=.");
        }
    }

    public string Name => _simulator is null ? $"{_scheme}://{_port}" : $"{_scheme}://?simulator={_simulator}";

    /// <summary>Linux has several names for a port, such as those in /dev/serial/by-id.</summary>
    public static string WithoutLinks(string name) =>
        name.Split("://", 2) is [var scheme, ['/', ..] path] && File.Exists(path) && File.ResolveLinkTarget(path, true) is { } port
            ? $"{scheme}://{port.FullName}"
            : name;

    public string NameWith(string setting) => $"{Name}{(_simulator is null ? '?' : '&')}{setting}";

    public SerialWire Open(int baud, CancellationToken cancellation) =>
        _simulator is { } port ? new SimulatorWire(port, cancellation) : new PortWire(_port, baud);

    [GeneratedRegex(@"^COM[0-9]{1,3}\z", RegexOptions.IgnoreCase)]
    private static partial Regex WindowsPort();
}
