using System.Text.Json;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>Whoever runs rules: the live service, a replay, or the check of a session.</summary>
internal interface IRuleHost
{
    /// <summary>How long ago a sample was taken, by the wall clock; null while that cannot be known.</summary>
    double? AgeMs(long sample);

    /// <summary>Called in order of sample. <paramref name="rule"/> is the rule's place in the plan.</summary>
    void OnDecision(int rule, in Decision decision);
}

/// <summary>
/// Decides one plan's triggers in sample time, on signal that the denoiser has judged. The decisions depend on the signal, the
/// inputs and the ages alone. Lockouts, blanking and rates run alike whether a trigger is fired, sham, disarmed or stale, so which
/// samples are chosen depends on none of that. One thread calls it, and it allocates nothing.
/// </summary>
internal sealed class RuleEngine
{
    /// <summary>Raise it when a decision or the layout of the state changes, and keep the old one for sessions that were released.</summary>
    public const int Version = 1;

    private readonly StreamInfo _stream;
    private readonly RawBacklog _raw;
    private readonly IRuleHost _host;
    private readonly Rule[] _rules;
    private readonly int _tickFrames;

    /// <summary>For each rule, the first that drives the same line, under which that line's rest is kept.</summary>
    private readonly int[] _lineOf;
    private readonly long[] _restsUntil;
    private long _blankedUntil = RuleTiming.Never;
    private long _fired;
    private long _armedSince = RuleTiming.Never;
    private bool _isArmed;
    private DenoiserOutput? _output;
    private int _nextEvent;

    /// <param name="plan">The rules, which start disarmed.</param>
    /// <param name="stream">What they watch.</param>
    /// <param name="firstSample">Where they start.</param>
    /// <param name="raw">Must hold the frames of each stretch that is advanced over.</param>
    /// <param name="host">Hears the decisions.</param>
    /// <param name="earlier">The rules that these replace, whose total, rests and blanking go on.</param>
    /// <exception cref="InputException">A rule does not suit the stream.</exception>
    public RuleEngine(RulePlan plan, StreamInfo stream, long firstSample, RawBacklog raw, IRuleHost host, RuleEngine? earlier = null)
    {
        Plan = plan;
        NextSample = firstSample;
        _stream = stream;
        _raw = raw;
        _host = host;
        _rules = plan.Start(stream, firstSample);
        _tickFrames = stream.TickFrames();
        var lines = plan.Outputs.Select(output => output.Name).ToList();
        _lineOf = [.. lines.Select(line => lines.IndexOf(line))];

        // Every line waits for the longest rest, since a new address may lead to an old stimulator. One more keeps it through an empty plan.
        _restsUntil = [.. Enumerable.Repeat(earlier?._restsUntil.Max() ?? RuleTiming.Never, _rules.Length + 1)];
        _blankedUntil = earlier?._blankedUntil ?? RuleTiming.Never;
        _fired = earlier?._fired ?? 0;
    }

    public RulePlan Plan { get; }

    /// <summary>Everything before this sample is decided.</summary>
    public long NextSample { get; private set; }

    /// <summary>The triggers that count toward the total, those of earlier rules included.</summary>
    public long Fired => Volatile.Read(ref _fired);

    public bool IsArmed => _isArmed;

    /// <summary>Which rules cannot fire yet, and why.</summary>
    public IEnumerable<string> Notes =>
        _rules.Select(rule => rule.Waiting is { } reason ? $"Rule \"{rule.Settings.Name}\" {reason}." : null).OfType<string>();

    /// <summary>Goes on from where a live engine was.</summary>
    public static RuleEngine Restore(RulesEntry saved, StreamInfo stream, RawBacklog raw, IRuleHost host)
    {
        var plan = new RulePlan(RuleReader.Read(saved.Rules.GetRawText(), "The rules"), saved.Outputs);
        var engine = new RuleEngine(plan, stream, saved.Sample, raw, host);
        engine.Keep(new(saved.State));
        return engine;
    }

    public RulesEntry Save()
    {
        var state = new RuleState();
        Keep(state);
        return new(NextSample, Version, JsonElement.Parse(Plan.Set.Json), Plan.Outputs, state.ToBytes());
    }

    /// <summary>Takes the output that <see cref="AdvanceTo"/> will move through.</summary>
    public void Load(DenoiserOutput output)
    {
        _output = output;
        _nextEvent = 0;
        while (_nextEvent < output.Events.Length && output.Events[_nextEvent].Sample < NextSample)
        {
            _nextEvent++;
        }

        foreach (var rule in _rules)
        {
            rule.Load(output, NextSample);
        }
    }

    /// <summary>Takes an input, which holds from <see cref="NextSample"/> on.</summary>
    /// <returns>Whether it was of use, and so must be logged.</returns>
    public bool Hear(RuleInput input, string? name = null, long value = 0)
    {
        bool isUsed = input is RuleInput.Armed or RuleInput.Disarmed;
        _isArmed = isUsed ? input == RuleInput.Armed : _isArmed;
        _armedSince = input == RuleInput.Armed ? NextSample : _armedSince;
        foreach (var rule in _rules)
        {
            isUsed |= rule.OnInput(input, NextSample, name, value);
        }

        return isUsed;
    }

    /// <summary>Decides everything before a sample of the loaded output.</summary>
    public void AdvanceTo(long endSample)
    {
        var events = _output!.Events;
        while (NextSample < endSample)
        {
            long tick = NextTick();
            long sample = Math.Min(Math.Min(tick, endSample - 1), _nextEvent < events.Length ? events[_nextEvent].Sample : long.MaxValue);
            foreach (var rule in _rules)
            {
                sample = Math.Min(sample, rule.DueSample);
            }

            int firstEvent = _nextEvent;
            while (_nextEvent < events.Length && events[_nextEvent].Sample == sample)
            {
                _nextEvent++;
            }

            bool isPresent = FeedRaw(sample);
            Step(sample, events[firstEvent.._nextEvent], sample == tick && isPresent);
            NextSample = sample + 1;
        }
    }

    /// <summary>A gap has none, so a long one costs nothing.</summary>
    private long NextTick() => (_raw.From(NextSample, out _).FirstSample / _tickFrames * _tickFrames) + _tickFrames - 1;

    /// <returns>False if the last sample lies in a gap.</returns>
    private bool FeedRaw(long lastSample)
    {
        long from = NextSample;
        while (_raw.From(from, out int frame) is var run && run.FirstSample <= lastSample)
        {
            run = run with { FrameCount = (int)Math.Min(run.FrameCount, lastSample + 1 - run.FirstSample) };
            foreach (var rule in _rules)
            {
                rule.Condition.OnRaw(_raw, frame, run, _blankedUntil);
            }

            from = run.FirstSample + run.FrameCount;
        }

        return from > lastSample;
    }

    private void Step(long sample, ReadOnlySpan<SpikeEvent> events, bool isTick)
    {
        // Rules that match together do not blank each other.
        long blankedUntil = _blankedUntil;
        for (int index = 0; index < _rules.Length; index++)
        {
            var rule = _rules[index];
            if (rule.Step(sample, events, isTick, blankedUntil) is { } refusal)
            {
                _host.OnDecision(index, new(sample, rule.Settings.Name, refusal, sample));
            }

            if (rule.DueSample == sample)
            {
                _host.OnDecision(index, Decide(index, sample));
            }
        }
    }

    private Decision Decide(int index, long sample)
    {
        var rule = _rules[index];
        var limits = Plan.Set.Limits;
        Decision As(TriggerOutcome outcome) => new(sample, rule.Settings.Name, outcome, rule.MatchedSample);
        if (rule.TakeDue() is { } refusal)
        {
            return As(refusal);
        }

        if (sample < _restsUntil[_lineOf[index]])
        {
            return As(TriggerOutcome.RateLimit);
        }

        _restsUntil[_lineOf[index]] = sample + _stream.FramesCovering(Plan.SpacingMs(index));
        _blankedUntil = Math.Max(_blankedUntil, sample + _stream.FramesCovering(Plan.BlankedMs(index)));
        if (_fired >= limits.MaxTotal)
        {
            return As(TriggerOutcome.TotalLimit);
        }

        // A trigger must have been armed all through its delay.
        if (!_isArmed || rule.MatchedSample < _armedSince)
        {
            return As(TriggerOutcome.Disarmed);
        }

        if (_host.AgeMs(sample) is not { } exactAgeMs)
        {
            return As(TriggerOutcome.UnknownAge);
        }

        double ageMs = Math.Round(exactAgeMs, 3);
        if (ageMs > limits.MaxAgeMs)
        {
            return As(TriggerOutcome.Stale) with { AgeMs = ageMs };
        }

        bool isSham = rule.IsSham;
        _fired += isSham ? 0 : 1;
        return As(isSham ? TriggerOutcome.Sham : TriggerOutcome.Fired) with { AgeMs = ageMs };
    }

    private void Keep(RuleState state)
    {
        state.Keep<long>(_restsUntil);
        state.Keep(ref _blankedUntil);
        state.Keep(ref _fired);
        state.Keep(ref _armedSince);
        state.Keep(ref _isArmed);
        Array.ForEach(_rules, rule => rule.Keep(state));
    }
}
