using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>
/// One connection to a device that has outputs: its protocol, and nothing about timers or retries. One thread at a time uses it.
/// Failures are <see cref="IOException"/>s, with a message of cause and remedy.
/// </summary>
internal interface IOutputLink : IDisposable
{
    /// <summary>Makes the line an output and drives it low, and waits until the device has shown that it did.</summary>
    void Claim(OutputTarget line)
    {
    }

    void Start(OutputTarget line, in OutputTrigger trigger);

    /// <summary>Drives the line low. A device that takes only triggers holds nothing, and is sent nothing.</summary>
    void Stop(OutputTarget line)
    {
    }

    /// <summary>Waits until the device has obeyed all that was sent.</summary>
    void Confirm()
    {
    }

    /// <summary>Called several times a second, to notice a device that is gone. It does not wait for answers.</summary>
    void Watch();
}
