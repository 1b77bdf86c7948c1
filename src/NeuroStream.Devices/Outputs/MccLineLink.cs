using NeuroStream.Devices.Usb;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>The digital lines of the USB-1608G that is the source, for as long as the source's present connection lasts.</summary>
internal sealed class MccLineLink(MccDigitalPort port) : IOutputLink
{
    private readonly int _connection = port.Connection;

    public static OutputTarget Parse(DeviceAddress address)
    {
        address.RequireNoTarget("?line=0");
        address.Require("line", "0 to 7, for DIO0 to DIO7");
        int number = address.WholeNumber("line", 0, 7)!.Value;
        var line = new OutputLine($"mcc-usb://?line={number}") { UsesSource = true, ShortestPulseMs = 1, RestMs = 1 };
        return new(line, "mcc-usb://", Connect) { Number = number, IsHostTimed = true };
    }

    public void Claim(OutputTarget line) => port.Claim(line.Number);

    public void Start(OutputTarget line, in OutputTrigger trigger)
    {
        Watch();
        port.Raise(line.Number);
    }

    public void Stop(OutputTarget line) => port.Lower(line.Number);

    public void Watch()
    {
        if (port.Connection != _connection && !port.HasEnded)
        {
            throw new IOException("the source lost its link to the USB-1608G; check the cable");
        }
    }

    public void Dispose()
    {
        // The source owns the connection.
    }

    private static MccLineLink Connect(OutputContext context) => context.Source is MccDevice device
        ? new(device.DigitalPort)
        : throw new IOException("the source is no USB-1608G; start the service with --source mcc-usb://");
}
