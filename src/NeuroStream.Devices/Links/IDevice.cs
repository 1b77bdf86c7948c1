using NeuroStream.Signals;

namespace NeuroStream.Devices.Links;

/// <summary>
/// An adapter: one device's protocol, and nothing about retries or sample numbers. It and its links throw <see cref="IOException"/>
/// for what may pass and <see cref="InputException"/> for what the user must put right, with a message of cause and remedy.
/// </summary>
internal interface IDevice : IDisposable
{
    /// <summary>Learns the stream's shape without starting anything, since the link may yet be refused.</summary>
    IDeviceLink Connect(CancellationToken cancellation);
}

/// <summary>One connection to a device.</summary>
internal interface IDeviceLink : IDisposable
{
    StreamInfo Info { get; }

    /// <summary>Makes the device send.</summary>
    void Start(CancellationToken cancellation)
    {
    }

    /// <summary>Delivers frames until the link fails or is cancelled; it ends only by throwing.</summary>
    void Run(DeviceTimeline timeline, CancellationToken cancellation);
}
