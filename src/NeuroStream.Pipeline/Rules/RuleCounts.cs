using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>What has come of one rule's matches. Any thread may call it.</summary>
internal sealed class RuleCounts(string rule)
{
    private readonly long[] _counts = new long[Enum.GetValues<TriggerOutcome>().Length];

    public string Rule => rule;

    public long this[TriggerOutcome outcome] => Interlocked.Read(ref _counts[(int)outcome]);

    /// <summary>Those that have happened, by their word.</summary>
    public Dictionary<string, long> Refusals => Enum.GetValues<TriggerOutcome>()
        .Where(outcome => outcome is not (TriggerOutcome.Fired or TriggerOutcome.Sham) && this[outcome] > 0)
        .ToDictionary(outcome => outcome.Label(), outcome => this[outcome]);

    public void Add(TriggerOutcome outcome) => Interlocked.Increment(ref _counts[(int)outcome]);
}
