using NeuroStream.Recordings;

namespace NeuroStream.Pipeline.Rules;

/// <summary>A rules file that has been read. Its channels mean nothing until a stream is open.</summary>
/// <param name="Rules">In the order given.</param>
/// <param name="Limits">For all of them.</param>
/// <param name="Json">The same, with every default written out.</param>
internal sealed record RuleSet(IReadOnlyList<RuleSettings> Rules, TriggerLimits Limits, string Json);

/// <summary>What no rule may exceed.</summary>
internal sealed record TriggerLimits
{
    public double MaxPulseMs { get; init; } = 10;

    /// <summary>For each output, whichever rules drive it.</summary>
    public double MaxRateHz { get; init; } = 20;

    /// <summary>For all outputs together, since the service started.</summary>
    public long MaxTotal { get; init; } = 1000;

    /// <summary>From the moment at which a sample was taken to its trigger leaving.</summary>
    public double MaxAgeMs { get; init; } = 50;
}

internal sealed record RuleSettings(string Name, When When, string Send)
{
    public GateSettings Gate { get; init; } = new();

    public double LockoutMs { get; init; } = 100;

    /// <summary>Each trigger's delay is drawn evenly from this range.</summary>
    public Interval DelayMs { get; init; }

    public double ShamShare { get; init; }

    public long Seed { get; init; }

    public double PulseMs { get; init; } = 1;

    /// <summary>How long the stimulus's artifact outlasts it; 0 for an output that causes none.</summary>
    public double BlankMs { get; init; } = 10;

    /// <summary>Whether a level that is still passed triggers again after the lockout.</summary>
    public bool Repeats { get; init; }

    public double MaxArtifactScore { get; init; } = 0.5;
}

internal readonly record struct Interval(double From, double To);

internal sealed record GateSettings
{
    public string? Line { get; init; }

    public bool OpensHigh { get; init; } = true;

    /// <summary>After each trial's start.</summary>
    public Interval? TrialWindowMs { get; init; }
}

/// <summary>A rule's condition.</summary>
internal abstract record When
{
    /// <summary>Null for all.</summary>
    public ChannelList? Channels { get; init; }

    /// <summary>Null for any spike, sorted or not.</summary>
    public IReadOnlyList<int>? Units { get; init; }
}

internal sealed record WhenSpikes(int Count, double WithinMs) : When;

internal sealed record WhenRate(double LevelHz, bool IsBelow, double WindowMs) : When;

/// <summary>The level is in microvolts, or with a baseline in standard deviations above its mean.</summary>
internal sealed record WhenBandPower(Interval BandHz, double Level, double? BaselineS, double WindowMs, double ForMs) : When;

internal sealed record WhenPhase(Interval BandHz, double PhaseDeg, double MinAmplitudeUv, double LeadMs) : When;

internal sealed record WhenContaminated : When;
