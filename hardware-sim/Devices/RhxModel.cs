namespace NeuroStream.HardwareSim;

/// <summary>Which RHX is simulated, and how fast its computer is. The times are those seen in RHX 3.4.0.</summary>
internal sealed record RhxModel
{
    public const string Stimulating = "ControllerStimRecord";

    public string Controller { get; init; } = "ControllerRecordUSB3";

    /// <summary>From 3.5 on, the data ports' settings have other names.</summary>
    public Version Version { get; init; } = new(3, 4, 0);

    /// <summary>What one sample of one channel costs the thread that sends: 3.7 ms for a block of 64 channels.</summary>
    public double SampleCostUs { get; init; } = 0.45;

    public double WriteCostMs { get; init; } = 1.4;

    /// <summary>RHX stops, recording or not, when that thread is this far behind.</summary>
    public double OverrunS { get; init; } = 15;

    /// <summary>How long the window's thread takes to come back to the command port. Commands sent meanwhile are read together.</summary>
    public int CommandDelayMs { get; init; }

    /// <summary>Parameters whose names end in one of these cannot be read.</summary>
    public string[] Unreadable { get; init; } = [];
}
