using System.IO.Hashing;
using System.Runtime.InteropServices;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>One rule as it runs: from its condition being met, past its lockout and gate, to a trigger that is due.</summary>
internal sealed class Rule
{
    private const long NotDue = long.MaxValue;
    private const long DelayDraw = 1, ShamDraw = 2;

    private readonly StreamInfo _stream;
    private readonly bool[] _isChosen;
    private readonly int[]? _units;
    private readonly RuleGate _gate;
    private readonly TroubleWatch _trouble;
    private long _dueSample = NotDue;
    private long _matchedSample;
    private long _lockedUntil = RuleTiming.Never;
    private long _uncleanSample;
    private long _spoiltSample = RuleTiming.Never;
    private TriggerOutcome _spoiltBy;

    /// <summary>What has come of a level since it was last not met: nothing, a refusal, or a trigger.</summary>
    private TriggerOutcome _lastOfLevel;
    private bool _isLevelAnswered;

    /// <exception cref="InputException">The rule does not suit the stream.</exception>
    public Rule(RuleSettings settings, StreamInfo stream, long firstSample)
    {
        Settings = settings;
        _stream = stream;
        int[] channels = settings.When.Channels?.In(stream) ?? [.. Enumerable.Range(0, stream.ChannelCount)];
        _isChosen = new bool[stream.ChannelCount];
        Array.ForEach(channels, channel => _isChosen[channel] = true);
        _units = settings.When.Units?.ToArray();
        Condition = Condition.For(settings, stream, channels);
        _gate = new(settings.Gate, stream);
        _trouble = new(settings, stream, _isChosen, Condition.NeedsEveryChannel, firstSample);
        _uncleanSample = firstSample;
    }

    public RuleSettings Settings { get; }

    public Condition Condition { get; }

    /// <summary>Where its next trigger is due; <see cref="long.MaxValue"/> if none is.</summary>
    public long DueSample => _dueSample;

    /// <summary>Of the latest trigger.</summary>
    public long MatchedSample => _matchedSample;

    /// <summary>Whether the latest trigger is drawn as a sham.</summary>
    public bool IsSham => Draw(ShamDraw) < Settings.ShamShare;

    /// <summary>Why it cannot fire yet, for the operator; null if it can.</summary>
    public string? Waiting => _trouble.Waiting ?? Condition.Waiting ?? _gate.Waiting;

    public void Load(DenoiserOutput output, long fromSample) => _trouble.Load(output, fromSample);

    /// <returns>Whether it made use of the input, which must then be logged.</returns>
    public bool OnInput(RuleInput input, long sample, string? name, long value) =>
        _gate.OnInput(input, name, value) | Condition.OnInput(input, sample, value);

    /// <summary>Takes all that happens at one sample. A match that passes sets <see cref="DueSample"/>.</summary>
    /// <returns>Why a match here is refused, if there is a refusal to log.</returns>
    public TriggerOutcome? Step(long sample, ReadOnlySpan<SpikeEvent> events, bool isTick, long blankedUntil)
    {
        var trouble = _trouble.At(sample);
        bool isMet = false;
        foreach (ref readonly var spike in events)
        {
            isMet |= Counts(spike) && Condition.OnSpike(sample);
        }

        if (isTick)
        {
            isMet |= OnTick(sample, trouble, sample < blankedUntil);
        }

        if (!isMet)
        {
            return null;
        }

        var refusal = Refusal(sample, trouble, blankedUntil);
        if (refusal is null)
        {
            Schedule(sample);
        }

        // A level is met at every tick, so its refusal is logged only when the reason changes.
        bool isNews = !(Condition.IsLevel && _isLevelAnswered && _lastOfLevel == refusal);
        _isLevelAnswered = true;
        _lastOfLevel = refusal ?? (Settings.Repeats ? TriggerOutcome.Lockout : TriggerOutcome.Fired);
        return isNews ? refusal : null;
    }

    /// <summary>Takes the trigger that is due. Much can have changed during its delay.</summary>
    /// <returns>Why it is refused, or null.</returns>
    public TriggerOutcome? TakeDue()
    {
        long sample = _dueSample;
        _dueSample = NotDue;
        return _trouble.At(sample) ?? (_gate.IsOpen(sample) ? null : TriggerOutcome.Gate);
    }

    public void Keep(RuleState state)
    {
        Condition.Keep(state);
        _gate.Keep(state);
        _trouble.Keep(state);
        state.Keep(ref _dueSample);
        state.Keep(ref _matchedSample);
        state.Keep(ref _lockedUntil);
        state.Keep(ref _uncleanSample);
        state.Keep(ref _spoiltSample);
        state.Keep(ref _spoiltBy);
        state.Keep(ref _lastOfLevel);
        state.Keep(ref _isLevelAnswered);
    }

    private bool Counts(in SpikeEvent spike) => spike.Verdict == Verdict.Spike && _isChosen[spike.Channel]
        && (_units is null || (spike.Unit is { } unit && _units.AsSpan().Contains(unit)));

    private bool OnTick(long sample, TriggerOutcome? trouble, bool isBlanked)
    {
        _uncleanSample = isBlanked || trouble is not null ? sample : _uncleanSample;

        // Our own stimulus's artifact is kept from the conditions, and so spoils nothing after the blanking.
        if (trouble is { } kind && !(isBlanked && kind == TriggerOutcome.Artifact))
        {
            _spoiltSample = sample;
            _spoiltBy = kind;
        }

        var tick = new Tick(sample, sample - _uncleanSample, isBlanked, trouble == TriggerOutcome.Gap);
        bool isMet = Condition.OnTick(tick);
        bool hasTriggered = Condition.IsLevel && _isLevelAnswered && _lastOfLevel == TriggerOutcome.Fired;
        _isLevelAnswered &= isMet || (hasTriggered && Condition.MayStillHold(tick));
        return isMet && !hasTriggered;
    }

    private TriggerOutcome? Refusal(long sample, TriggerOutcome? trouble, long blankedUntil)
    {
        if (sample < _lockedUntil)
        {
            return TriggerOutcome.Lockout;
        }

        if ((Condition.IsSpoiltByBlanking ? Condition.Since : sample) < blankedUntil)
        {
            return TriggerOutcome.Blanked;
        }

        if (trouble is not null || _spoiltSample >= Condition.Since)
        {
            return trouble ?? _spoiltBy;
        }

        return _gate.IsOpen(sample) ? null : TriggerOutcome.Gate;
    }

    private void Schedule(long sample)
    {
        _matchedSample = sample;
        var (fromMs, toMs) = Settings.DelayMs;
        _dueSample = sample + _stream.FramesCovering(fromMs + (Draw(DelayDraw) * (toMs - fromMs)));
        _lockedUntil = _dueSample + Math.Max(1, _stream.FramesCovering(Settings.LockoutMs));
        Condition.OnUsed();
    }

    /// <summary>From 0 up to 1. It depends on the seed and the matched sample alone, so no other decision can shift it.</summary>
    private double Draw(long purpose)
    {
        ReadOnlySpan<long> drawn = [Settings.Seed, _matchedSample, purpose];
        return (XxHash64.HashToUInt64(MemoryMarshal.AsBytes(drawn)) >> 11) / (double)(1UL << 53);
    }
}
