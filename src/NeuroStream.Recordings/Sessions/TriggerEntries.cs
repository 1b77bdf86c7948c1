using System.Text.Json;

namespace NeuroStream.Recordings.Sessions;

/// <summary>What came of a rule's match. All but the first two are refusals.</summary>
internal enum TriggerOutcome
{
    Fired,
    Sham,
    Lockout,

    /// <summary>The match could be the artifact of our own stimulus.</summary>
    Blanked,
    Gap,
    Artifact,
    BadChannel,
    WarmUp,

    /// <summary>A unit that the rule names is not among those in use.</summary>
    NoUnit,
    Gate,
    RateLimit,
    TotalLimit,
    Disarmed,
    Stale,

    /// <summary>The source may be handing over a backlog, whose age cannot be told.</summary>
    UnknownAge,

    /// <summary>The output had not finished with earlier triggers.</summary>
    Busy,

    /// <summary>The output failed, and the pulse may or may not have begun.</summary>
    OutputFault,
}

/// <summary>One decision of a rule.</summary>
/// <param name="Sample">Where the trigger was due: at the match, or the rule's delay after it.</param>
/// <param name="Rule">The rule's name.</param>
/// <param name="Outcome">What came of it.</param>
/// <param name="MatchedSample">Where the rule's condition was met.</param>
internal readonly record struct Decision(long Sample, string Rule, TriggerOutcome Outcome, long MatchedSample)
{
    /// <summary>How old the sample was by the wall clock; null if the decision did not get as far as asking.</summary>
    public double? AgeMs { get; init; }
}

/// <summary>A <see cref="Decision"/>. One that fired is logged before it is sent, so that no stimulus is missing from the log.</summary>
internal sealed record DecisionEntry(long Sample, string Rule, TriggerOutcome Outcome, long MatchedSample, double? AgeMs = null) : SessionEntry
{
    public static DecisionEntry Of(in Decision decision) =>
        new(decision.Sample, decision.Rule, decision.Outcome, decision.MatchedSample, decision.AgeMs);
}

/// <summary>A trigger that is logged as fired was refused at its output after all.</summary>
internal sealed record WithheldEntry(long Sample, string Rule, TriggerOutcome Outcome) : SessionEntry;

internal enum RuleInput
{
    Armed,

    /// <summary>The name says why.</summary>
    Disarmed,
    LineHigh,
    LineLow,

    /// <summary>The value is the trial's first sample.</summary>
    TrialStart,
    TrialContaminated,

    /// <summary>The value is the denoiser's delay in frames.</summary>
    VerdictDelay,
}

/// <summary>Something that the signal alone does not tell, as the rules learnt it just before <paramref name="Sample"/>.</summary>
internal sealed record RuleInputEntry(long Sample, RuleInput Input, string? Name = null, long? Value = null) : SessionEntry;

/// <summary>The line that a rule drives, and how long one of its triggers keeps that busy.</summary>
internal sealed record RuleOutput(string Name, double BusyMs);

/// <summary>The rules that decide from <paramref name="Sample"/> on, and all that they remember there.</summary>
internal sealed record RulesEntry(long Sample, int Version, JsonElement Rules, IReadOnlyList<RuleOutput> Outputs, byte[] State) : SessionEntry;
