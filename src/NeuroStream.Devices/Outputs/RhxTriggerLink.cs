using NeuroStream.Devices.Intan;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>
/// The keys F1 to F8 of the RHX that is the source. Currents and shapes are the operator's, and are only read: RHX says nothing
/// of a key that fires no channel, and a train that outlasts the rule's pulse would escape its limits and its blanking.
/// </summary>
internal sealed class RhxTriggerLink(RhxStimulation rhx, IReadOnlyList<RhxStimulus> stimuli, Action<string> log) : IOutputLink
{
    private static readonly TimeSpan ReadingTime = TimeSpan.FromSeconds(20);

    public static OutputTarget Parse(DeviceAddress address)
    {
        address.RequireNoTarget("?key=F1");
        address.Require("key", "F1 to F8, as the channel's trigger source is set in RHX");
        string key = address.Choice("key", "F1", "F2", "F3", "F4", "F5", "F6", "F7", "F8");
        var line = new OutputLine($"intan-rhx://?key={key}") { UsesSource = true, RestMs = 1 };
        return new(line, "intan-rhx://", Connect) { Number = key[1] - '0' };
    }

    public void Claim(OutputTarget line)
    {
        var fired = stimuli.Where(stimulus => stimulus.Key == line.Number).ToList();
        if (fired.Count == 0)
        {
            throw new IOException($"no channel of RHX fires on F{line.Number}; "
                + $"in a channel's stimulation parameters, enable it with the trigger source KEYPRESS: F{line.Number}");
        }

        if (fired.Find(stimulus => stimulus.FiresAtRest) is { } endless)
        {
            throw new IOException($"{endless.Channel} fires for as long as F{line.Number} is not pressed; in RHX, trigger it on high");
        }

        log($"F{line.Number} fires {string.Join(", ", fired.Select(stimulus => $"{stimulus.Channel} for {stimulus.LengthMs:0.###} ms"))}.");
    }

    public void Start(OutputTarget line, in OutputTrigger trigger)
    {
        Watch();
        foreach (var stimulus in stimuli)
        {
            if (stimulus.Key == line.Number && stimulus.LengthMs > trigger.PulseMs + 1e-9)
            {
                throw new IOException($"nothing was sent, because {stimulus.Channel} would stimulate for {stimulus.LengthMs:0.###} ms "
                    + $"and the rule's pulse is {trigger.PulseMs} ms; give the rule the whole length, or shorten the stimulus in RHX");
            }
        }

        rhx.Press(line.Number);
    }

    public void Watch()
    {
        if (rhx.HasEnded)
        {
            return;
        }

        if (rhx.Stimuli is not { } present || !rhx.AnswersWithin(Heartbeat.Patience))
        {
            throw new IOException("RHX does not answer; check it, and its command port");
        }

        if (!ReferenceEquals(present, stimuli))
        {
            throw new IOException("RHX's stimulation settings have changed; check them before arming again");
        }
    }

    public void Dispose()
    {
        // The source owns the connection.
    }

    private static RhxTriggerLink Connect(OutputContext context)
    {
        if (context.Source is not RhxDevice { Stimulation: var rhx })
        {
            throw new IOException("the source is not RHX; start the service with --source intan-rhx://HOST");
        }

        rhx.IsWanted = true;
        IReadOnlyList<RhxStimulus>? stimuli = null;
        Heartbeat.WaitFor(() => (stimuli = rhx.Stimuli) is not null || rhx.HasEnded, ReadingTime, context.Cancellation);
        return new(rhx, stimuli ?? throw new IOException("RHX did not tell its stimulation settings; check its command port"), context.Log);
    }
}
