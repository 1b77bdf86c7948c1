namespace NeuroStream.Signals.Outputs;

/// <summary>What a rule's <c>send</c> address says, known without opening anything, so that a replay decides as a live run does.</summary>
/// <param name="Name">The line, without its settings. Rules whose lines have one name drive one stimulator, however they spell it.</param>
internal sealed record OutputLine(string Name)
{
    /// <summary>False if a send is one datagram, which may leave on the deciding thread.</summary>
    public bool CanBlock { get; init; } = true;

    /// <summary>True if the line is reached through the source's own link, so that it can be opened only after the source.</summary>
    public bool UsesSource { get; init; }

    /// <summary>The rest of the address, such as a pulse's height. Rules that share a line must agree on it.</summary>
    public string Settings { get; init; } = "";

    public double ShortestPulseMs { get; init; }

    /// <summary>How many pulse lengths the stimulus lasts: 2 for a biphasic one.</summary>
    public int Phases { get; init; } = 1;

    /// <summary>How long the line must rest after a pulse for the next to be a pulse of its own.</summary>
    public double RestMs { get; init; }

    /// <summary>The time from a trigger until the line can take the next.</summary>
    public double BusyMs(double pulseMs) => (Phases * pulseMs) + RestMs;

    /// <exception cref="InputException">They differ.</exception>
    public void CheckSameSettings(OutputLine other)
    {
        if (other.Settings != Settings)
        {
            throw new InputException($"{Name} already has {Settings}, and cannot also have {other.Settings}; "
                + "give every rule on this line the same settings, and start the service again to change them.");
        }
    }

    /// <exception cref="InputException">The device cannot make such a pulse.</exception>
    public void CheckPulse(double pulseMs)
    {
        if (!(pulseMs >= ShortestPulseMs))
        {
            throw new InputException($"{Name} cannot make a pulse of {pulseMs} ms; use {ShortestPulseMs} ms or more.");
        }
    }
}
