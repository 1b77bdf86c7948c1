namespace NeuroStream.HardwareSim;

/// <summary>Something that reaches the electrodes in its own time, whatever the trials do.</summary>
internal enum EpisodeKind
{
    ElectricalPulse,
    LightPulse,
    MuscleBurst,
    Discharge,
}

/// <summary>Trains of pulses. A digital line is high during each pulse.</summary>
internal sealed record BoothStimulation
{
    private BoothStimulation(EpisodeKind kind) => Kind = kind;

    /// <summary>A biphasic pulse of millivolts, and a tail that decays over a few milliseconds.</summary>
    public static BoothStimulation Electrical { get; } = new(EpisodeKind.ElectricalPulse) { PulseMs = 0.4, PulseHz = 100, SizeUv = 3000 };

    /// <summary>A spike-like transient as the light comes on, and its opposite as it goes off.</summary>
    public static BoothStimulation Optical { get; } = new(EpisodeKind.LightPulse) { PulseMs = 10, PulseHz = 20, SizeUv = 300 };

    public EpisodeKind Kind { get; }

    public double FirstS { get; init; } = 1.5;

    /// <summary>From one train to the next.</summary>
    public double PeriodS { get; init; } = 1;

    public int Pulses { get; init; } = 5;

    public double PulseHz { get; init; }

    public double PulseMs { get; init; }

    /// <summary>At a typical electrode. Each has its own gain and its own decay.</summary>
    public double SizeUv { get; init; }

    /// <summary>The name of its TTL markers; null for none.</summary>
    public string? Line { get; init; } = "stim";
}

/// <summary>Bursts of 0.1 to 0.4 s made of motor units' potentials, which nearby wires see almost alike.</summary>
internal sealed record BoothMuscle(double BurstsPerSecond = 1, double SizeUv = 60)
{
    /// <summary>Null for all.</summary>
    public IReadOnlyList<int>? Channels { get; init; }
}

/// <summary>A broken channel that discharges. About <paramref name="Leak"/> of each discharge reaches the others, unevenly.</summary>
internal sealed record BoothDischarges(int Channel, double PerSecond = 2, double SizeUv = 4000, double Leak = 0.02);
