using System.Diagnostics;
using NeuroStream.Devices.Outputs;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Bench;

/// <summary>The real outputs, noting when each send began and when it returned.</summary>
internal sealed class TimedOutputs(bool isQueued) : ITriggerOutputs
{
    private readonly TriggerOutputs _outputs = new(_ => { });

    public List<Receipt> Sent { get; } = new(100_000);

    public Dictionary<long, long> BeganAt { get; } = new(100_000);

    public OutputLine Check(string address) => _outputs.Check(address) with { CanBlock = isQueued };

    public ITriggerOutput Open(string address, Action<string> onFault, CancellationToken cancellation) =>
        new Timed(_outputs.Open(address, onFault, cancellation), this);

    private sealed class Timed(ITriggerOutput output, TimedOutputs times) : ITriggerOutput
    {
        public string? Fault => output.Fault;

        public void Send(in OutputTrigger trigger)
        {
            long beganAt = Stopwatch.GetTimestamp();
            output.Send(trigger);
            times.Sent.Add(new(Stopwatch.GetTimestamp(), trigger.Sample, Channel: 0));
            times.BeganAt[trigger.Sample] = beganAt;
        }

        public void DriveLow() => output.DriveLow();

        public void Dispose() => output.Dispose();
    }
}
