namespace NeuroStream.HardwareSim;

/// <summary>How a simulated device plays its source.</summary>
internal sealed record PlaybackOptions
{
    /// <summary>In order of sample; may be endless.</summary>
    public IEnumerable<Fault> Faults { get; init; } = [];

    /// <summary>How much faster than its stated rate the device's clock runs.</summary>
    public double DriftPpm { get; init; }

    /// <summary>Where the counter of an RHX or an Open Ephys GUI begins, as if it had long been running.</summary>
    public long FirstCount { get; init; }

    /// <summary>For where packets are cut and how they are damaged.</summary>
    public int Seed { get; init; } = 1;

    public Action<string> Log { get; init; } = _ => { };

    /// <summary>Told of each pulse on the device's outputs, if it has any.</summary>
    public Action<string> Pulses { get; init; } = _ => { };
}
