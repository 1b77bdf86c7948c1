using NeuroStream.Recordings.Sessions;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>Tries rules on a recording as if they were armed and never late, and writes each decision as a row.</summary>
internal sealed class RuleTryout : IRuleHost
{
    private readonly CsvOutput _table;
    private readonly RuleRunner _runner;
    private readonly RuleCounts[] _counts;

    /// <param name="plan">The rules.</param>
    /// <param name="stream">What the recording holds.</param>
    /// <param name="run">What the replay knows of its trials and its denoiser.</param>
    /// <param name="table">Stays the caller's to dispose.</param>
    public RuleTryout(RulePlan plan, StreamInfo stream, ReplayFacts run, CsvOutput table)
    {
        _table = table;
        _counts = [.. plan.Set.Rules.Select(rule => new RuleCounts(rule.Name))];
        _runner = new(stream, this, run.Trigger) { WindowOf = run.Windows.For, VerdictDelayFrames = run.VerdictDelayFrames, ArmedPlan = plan };
        _runner.Use(plan);
        _runner.FollowsTrialMarkers &= run.Trials is null;
        foreach (var trial in run.Trials ?? [])
        {
            _runner.AddTrial(trial);
        }

        table.Row("sample", "rule", "outcome");
    }

    public IStreamObserver Observer => _runner;

    public IReadOnlyList<RuleCounts> Counts => _counts;

    /// <summary>Which rules could not fire to the end, and why.</summary>
    public IEnumerable<string> Notes => _runner.Engine?.Notes ?? [];

    public double? AgeMs(long sample) => 0;

    public void OnDecision(int rule, in Decision decision)
    {
        _counts[rule].Add(decision.Outcome);
        _table.Integer(decision.Sample).Text(decision.Rule).Text(decision.Outcome.Label()).EndRow();
    }
}

/// <summary>What a replay was set up with.</summary>
/// <param name="Windows">Each trial's window.</param>
/// <param name="Trials">From a table; null for the recording's own, or those of the trigger.</param>
/// <param name="Trigger">What starts trials, if anything.</param>
/// <param name="VerdictDelayFrames">The denoiser's.</param>
internal sealed record ReplayFacts(TrialWindows Windows, IReadOnlyList<Marker>? Trials, TrialTriggerSettings? Trigger, int VerdictDelayFrames);
