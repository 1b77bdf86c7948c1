namespace NeuroStream.Signals.Outputs;

/// <summary>Finds and opens outputs by address.</summary>
internal interface ITriggerOutputs
{
    /// <summary>Contacts nothing.</summary>
    /// <exception cref="InputException">The address is not valid, or its line is open with other settings.</exception>
    OutputLine Check(string address);

    /// <summary>Connects and drives the line low, which may take seconds. Open each <see cref="OutputLine.Name"/> once.</summary>
    /// <param name="address">A rule's <c>send</c>.</param>
    /// <param name="onFault">Told the cause once for each fault, on any thread, whether or not a send met it. It must not wait.</param>
    /// <param name="cancellation">Gives up opening.</param>
    /// <exception cref="InputException">The address is not valid, or the device cannot be reached or used.</exception>
    ITriggerOutput Open(string address, Action<string> onFault, CancellationToken cancellation);
}
