namespace NeuroStream.Pipeline.Rules;

/// <summary>The closed loop at one moment.</summary>
/// <param name="WhyDisarmed">Null while it is armed.</param>
/// <param name="IsAtFault">A fault disarmed it, and nobody has armed or disarmed it since.</param>
/// <param name="Total">The triggers that count toward <see cref="TriggerLimits.MaxTotal"/>.</param>
/// <param name="Limits">Those in force.</param>
/// <param name="Rules">Those in force, with all that rules of their names have done since the service started.</param>
/// <param name="Notes">What keeps rules from firing.</param>
internal sealed record LoopStatus(
    string? WhyDisarmed, bool IsAtFault, long Total, TriggerLimits Limits, IReadOnlyList<LiveRule> Rules, IReadOnlyList<string> Notes)
{
    public bool IsArmed => WhyDisarmed is null;
}

/// <summary>A rule with its open output and its counts.</summary>
internal sealed record LiveRule(RuleSettings Settings, OutputDriver Output, RuleCounts Counts, double SpacingMs, double MaxAgeMs);

internal sealed record LivePlan(RulePlan Plan, LiveRule[] Rules);

/// <summary>One spell of being armed, for one plan. Triggers of an earlier spell never leave.</summary>
internal sealed class Arming(RulePlan plan)
{
    public RulePlan Plan => plan;
}
