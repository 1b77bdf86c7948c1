namespace NeuroStream.Pipeline.Clocks;

/// <summary>How the edges of a sync line that two devices share are matched.</summary>
internal sealed record SyncSettings
{
    /// <summary>The line or channel on which this stream has the edges; null when the pairs are known already.</summary>
    public TrialTriggerSettings? Line { get; init; }

    /// <summary>How far an edge may be from where the others put it.</summary>
    public double ToleranceMs { get; init; } = 2;

    /// <summary>How well an edge's place is known without the line: from its report's arrival, or from <see cref="OffsetS"/>.</summary>
    public double WithinMs { get; init; } = 250;

    /// <summary>For a replay: about when, in the recording, the other clock read 0.</summary>
    public double? OffsetS { get; init; }
}
