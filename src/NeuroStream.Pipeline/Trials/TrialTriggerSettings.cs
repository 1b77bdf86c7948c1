using NeuroStream.Recordings;

namespace NeuroStream.Pipeline;

/// <summary>What starts a trial: an edge of <see cref="TtlLine"/>, or <see cref="Channel"/> crossing <see cref="ThresholdUv"/>.</summary>
internal sealed record TrialTriggerSettings
{
    public string? TtlLine { get; init; }

    public ChannelList? Channel { get; init; }

    public double ThresholdUv { get; init; }

    /// <summary>Trigger as the line or the signal goes down, not up.</summary>
    public bool Falling { get; init; }

    /// <summary>How long the line or the signal must have been at rest, so that a bouncing switch or a tone burst starts one trial.</summary>
    public double RestMs { get; init; } = 2;

    /// <summary>How long after its trigger a trial waits for its attributes.</summary>
    public double AttachMs { get; init; } = 500;
}

/// <summary>Which triggered trial some attributes describe.</summary>
internal enum AttachTo
{
    /// <summary>The last one if it is still waiting for attributes, and else the next.</summary>
    Nearest,
    Next,
    Last,
}
