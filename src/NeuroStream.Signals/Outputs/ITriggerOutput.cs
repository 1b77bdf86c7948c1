namespace NeuroStream.Signals.Outputs;

/// <summary>One decision to stimulate.</summary>
/// <param name="Sample">The sample at which the rule fired.</param>
/// <param name="Rule">The rule's name.</param>
/// <param name="PulseMs">A length that <see cref="OutputLine.CheckPulse"/> has passed.</param>
internal readonly record struct OutputTrigger(long Sample, string Rule, double PulseMs)
{
    /// <summary>Asked after any wait for the device, just before the command leaves. It must not wait itself.</summary>
    public Func<bool>? IsStillWanted { get; init; }
}

/// <summary>
/// An open line to a stimulator. It is low when opened and when disposed, and it ends each pulse by itself.
/// Any thread may call any member, also while another is sending.
/// </summary>
internal interface ITriggerOutput : IDisposable
{
    /// <summary>
    /// Why the output cannot be used now, or null. It never waits. An output at fault keeps trying to reach its device, and this
    /// is null again once it has driven the line low there. No trigger is ever kept for later.
    /// </summary>
    string? Fault { get; }

    /// <summary>Starts one pulse, and returns when the command has left, without waiting for the pulse to end.</summary>
    /// <exception cref="OutputBusyException">
    /// The last pulse has not ended, or the device was in use until the trigger was no longer wanted. Nothing was sent, and nothing is at fault.
    /// </exception>
    /// <exception cref="IOException">The output is at fault, and the pulse may or may not have begun.</exception>
    void Send(in OutputTrigger trigger);

    /// <summary>Ends a pulse now, where the device allows it. It may wait as a send may, and it reports a fault and never throws one.</summary>
    void DriveLow();
}

/// <summary>Triggers that are far enough apart in samples can still be too close on the clock, as when data come in a burst.</summary>
internal sealed class OutputBusyException() : Exception("the last pulse has not ended");
