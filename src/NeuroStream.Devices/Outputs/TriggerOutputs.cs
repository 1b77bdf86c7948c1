using System.Collections.Concurrent;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>One kind of output.</summary>
/// <param name="Scheme">What its addresses begin with.</param>
/// <param name="Target">The form of what follows the scheme.</param>
/// <param name="Description">What it is, for people.</param>
/// <param name="Settings">The keys that its address may have.</param>
/// <param name="Parse">Checks the address, and contacts nothing.</param>
internal sealed record OutputKind(
    string Scheme, string Target, string Description, string[] Settings, Func<DeviceAddress, OutputTarget> Parse);

/// <summary>The outputs of one run. Lines of one device share its connection, which closes with the last of them.</summary>
/// <param name="log">Told what an operator should know that is no fault.</param>
internal sealed class TriggerOutputs(Action<string> log) : ITriggerOutputs
{
    private readonly ConcurrentDictionary<string, OutputDevice> _devices = [];
    private readonly Lock _opening = new();

    public static IReadOnlyList<OutputKind> Kinds { get; } =
    [
        new("osc", "HOST:PORT/PATH", "An OSC message, as for Bonsai", [], OscLink.Parse),
        new("firmata", "PORT", "A pin of an Arduino that runs StandardFirmata", ["pin", "baud", "simulator"], FirmataLink.Parse),
        new("pulse-pal", "PORT", "An output of a Pulse Pal 2", ["output", "volts", "shape", "simulator"], PulsePalLink.Parse),
        new("intan-rhx", "", "A stimulation trigger of the RHX that is the source", ["key"], RhxTriggerLink.Parse),
        new("mcc-usb", "", "A digital line of the USB-1608G that is the source", ["line"], MccLineLink.Parse),
        new("rz-udp", "HOST[:22022]", "A packet to a Tucker-Davis RZ", ["words", "code"], RzUdpLink.Parse),
    ];

    /// <summary>The adapter of a live source, whose link some outputs share. Set it before opening those.</summary>
    public IDevice? Source { get; set; }

    /// <summary>Called before each output is opened, whoever gave its rule.</summary>
    public Action BeforeOpening { get; set; } = () => { };

    public OutputLine Check(string address)
    {
        var line = Parse(address).Line;
        foreach (var device in _devices.Values)
        {
            device.CheckSettings(line);
        }

        return line;
    }

    /// <summary>For the service: refuses an output that needs a source other than this one, which is null for the booth.</summary>
    public void CheckSource(string address, string? source)
    {
        if (!Check(address).UsesSource)
        {
            return;
        }

        var output = DeviceAddress.Parse(address);
        if (source is null || !DeviceAddress.IsDevice(source) || DeviceAddress.Parse(source).Scheme != output.Scheme)
        {
            throw output.Refusal($"this output goes through the source's own link; start the service with --source {output.Scheme}://...");
        }
    }

    public ITriggerOutput Open(string address, Action<string> onFault, CancellationToken cancellation)
    {
        var target = Parse(address);
        BeforeOpening();
        try
        {
            lock (_opening)
            {
                string key = SerialPlace.WithoutLinks(target.Device);
                if (_devices.GetValueOrDefault(key)?.TryAdd(target, onFault) is { } shared)
                {
                    return shared;
                }

                var context = new OutputContext(Source, news => log($"{target.Device}: {news}"), cancellation);
                _devices[key] = OutputDevice.Open(target, context, onFault, out var output);
                return output;
            }
        }
        catch (IOException error)
        {
            throw new InputException($"{target.Line.Name}: {error.Message}.", error);
        }
    }

    private static OutputTarget Parse(string address)
    {
        var parsed = DeviceAddress.Parse(address);
        string schemes = string.Join(", ", Kinds.Select(kind => $"{kind.Scheme}://"));
        var kind = Kinds.FirstOrDefault(kind => kind.Scheme == parsed.Scheme)
            ?? throw parsed.Refusal($"there is no such kind of output; use one of {schemes}.");
        parsed.AllowOnly(kind.Settings);
        return kind.Parse(parsed);
    }
}
