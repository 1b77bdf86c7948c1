using NeuroStream.Devices.Links;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>The outputs of one run.</summary>
/// <param name="log">Told what an operator should know that is no fault.</param>
internal sealed class TriggerOutputs(Action<string> log) : ITriggerOutputs
{
    /// <summary>The adapter of a live source, whose link some outputs share. Set it before opening those.</summary>
    public IDevice? Source { get; set; }

    public OutputLine Check(string address) => OscOutput.Describe(Parse(address));

    /// <summary>For the service: refuses an output that needs a source other than this one, which is null for the booth.</summary>
    public void CheckSource(string address, string? source)
    {
        if (Check(address).UsesSource)
        {
            throw Parse(address).Refusal($"this output cannot be used with the source {source}.");
        }
    }

    public ITriggerOutput Open(string address, Action<string> onFault, CancellationToken cancellation)
    {
        var output = new OscOutput(Parse(address), onFault, cancellation);
        log($"{Check(address).Name} is open.");
        return output;
    }

    private static DeviceAddress Parse(string address)
    {
        var parsed = DeviceAddress.Parse(address);
        return parsed.Scheme == "osc" ? parsed : throw parsed.Refusal("there is no such kind of output; use osc://.");
    }
}
