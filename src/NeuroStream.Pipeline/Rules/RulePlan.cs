using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Pipeline.Rules;

/// <summary>Rules with what is known of each one's output: all that deciding needs besides a stream.</summary>
internal sealed record RulePlan(RuleSet Set, IReadOnlyList<RuleOutput> Outputs)
{
    /// <summary>Opens nothing.</summary>
    /// <exception cref="InputException">An address is not valid, or its device cannot make the pulse.</exception>
    public static RulePlan Of(RuleSet set, ITriggerOutputs outputs)
    {
        Dictionary<string, OutputLine> lines = [];
        return new(set, [.. set.Rules.Select(rule => About(rule, () =>
        {
            var line = outputs.Check(rule.Send);
            line.CheckPulse(rule.PulseMs);
            lines.TryAdd(line.Name, line);
            lines[line.Name].CheckSameSettings(line);
            return new RuleOutput(line.Name, line.BusyMs(rule.PulseMs));
        }))]);
    }

    /// <summary>Names the rule in any complaint that does not.</summary>
    public static T About<T>(RuleSettings rule, Func<T> work)
    {
        string name = $"rule \"{rule.Name}\"";
        try
        {
            return work();
        }
        catch (InputException error) when (!error.Message.Contains(name, StringComparison.Ordinal))
        {
            throw new InputException($"The {name}: {error.Message}", error);
        }
    }

    /// <summary>The least time from a rule's trigger to the next on its output. A line rests for at least a pulse length after each stimulus.</summary>
    public double SpacingMs(int rule) => Math.Max(1000 / Set.Limits.MaxRateHz, Outputs[rule].BusyMs + Set.Rules[rule].PulseMs);

    /// <summary>How long all rules are blanked after a rule's trigger: until the latest stimulus that it could cause has died away.</summary>
    public double BlankedMs(int rule) =>
        Set.Rules[rule].BlankMs > 0 ? Set.Limits.MaxAgeMs + Outputs[rule].BusyMs + Set.Rules[rule].BlankMs : 0;

    /// <exception cref="InputException">A rule does not suit the stream.</exception>
    public Rule[] Start(StreamInfo stream, long firstSample) =>
        [.. Set.Rules.Select(rule => About(rule, () => new Rule(rule, stream, firstSample)))];
}
