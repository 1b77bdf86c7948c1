using System.Collections.Concurrent;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

// What runs on the denoiser's thread, ahead of every client.
internal sealed partial class ClosedLoop : IStreamObserver, IRuleHost
{
    /// <summary>The plans that the runner has been given and may still be deciding by, oldest first.</summary>
    private readonly List<LivePlan> _given = [];
    /// <summary>Each line's last change while acquisition was stopped, until the runner has it.</summary>
    private readonly ConcurrentDictionary<string, Marker> _discardedEdges = new(StringComparer.OrdinalIgnoreCase);

    private volatile bool _hasDiscardedEdges;
    private volatile RuleRunner? _runner;
    private volatile bool _hasWarned;
    private Recorder? _recorder;
    private Arming? _decidingUnder;

    /// <summary>The recording that the present block belongs to.</summary>
    internal void RecordTo(Recorder? recorder) => _recorder = recorder;

    /// <summary>The recording can be replayed exactly from this sample on.</summary>
    internal void SaveFrom(long sample) => _runner?.SaveFrom(sample);

    /// <summary>Hears the markers of the blocks that are thrown away, on the thread that acquires. A gate must not miss its line's change.</summary>
    internal void OnDiscarded(Marker marker)
    {
        if (LineLevel.Of(marker) is { } level && (_discardedEdges.ContainsKey(level.Line) || _discardedEdges.Count < RuleRunner.MostLines))
        {
            _discardedEdges[level.Line] = marker;
            _hasDiscardedEdges = true;
        }
    }

    void IStreamObserver.OnOpen(StreamInfo stream, bool isLive) => _runner = new(stream, this, _pipeline.Settings.Trigger)
    {
        WindowOf = _ => _pipeline.Profile.Trials,
        Log = entry => _recorder?.AddToTriggers(entry),
    };

    void IStreamObserver.OnMarker(Marker marker)
    {
        TakeNewRules();
        _runner!.OnMarker(marker);
    }

    void IStreamObserver.OnRaw(SignalBlock block)
    {
        TakeNewRules();
        TakeDiscardedEdges();
        _runner!.OnRaw(block);
    }

    void IStreamObserver.OnOutput(DenoiserOutput output)
    {
        var runner = _runner!;

        // The rules must hear of a disarming even if it began and ended between two blocks.
        var arming = _arming;
        _decidingUnder = _decidingUnder is null || _decidingUnder == arming ? arming : null;
        runner.ArmedPlan = _decidingUnder?.Plan;
        runner.WhyDisarmed = _whyDisarmed;
        runner.VerdictDelayFrames = _pipeline.VerdictDelayFrames;
        runner.OnOutput(output);
        ForgetReplacedRules();
    }

    void IStreamObserver.OnClose(Exception? error) =>
        End(error is null ? "the source ended" : $"the rules could not go on: {error.Message.TrimEnd('.')}", isFault: error is not null);

    public double? AgeMs(long sample) => _broadcast.Clock!.AgeMs(sample, SampleClock.NowS);

    void IRuleHost.OnDecision(int rule, in Decision decision)
    {
        ForgetReplacedRules();
        var shot = new Shot(decision, _given[0].Rules[rule], _decidingUnder, _recorder);
        _recorder?.Add(decision);
        if (decision.Outcome == TriggerOutcome.Fired)
        {
            shot.Rule.Output.Offer(shot);
        }
        else
        {
            Conclude(shot, decision.Outcome);
        }
    }

    /// <summary>Counts and tells what finally came of a decision, on the thread that knows.</summary>
    internal void Conclude(in Shot shot, TriggerOutcome outcome)
    {
        if (outcome != shot.Decision.Outcome)
        {
            shot.Recorder?.AddToTriggers(new WithheldEntry(shot.Decision.Sample, shot.Decision.Rule, outcome));
        }

        shot.Rule.Counts.Add(outcome);
        foreach (var subscription in _subscriptions)
        {
            subscription.Add(shot.Decision with { Outcome = outcome });
        }

        if (outcome == TriggerOutcome.TotalLimit && Holds(shot.Arming))
        {
            Disarm("the limit on the total was reached", isFault: true);
        }
        else if (outcome == TriggerOutcome.Stale && !_hasWarned && AgeMs(shot.Decision.Sample) is { } ageMs)
        {
            _hasWarned = true;
            _log($"warning: rule \"{shot.Decision.Rule}\" was refused as stale, {ageMs:0} ms after its sample "
                + $"(limits.maxAgeMs is {shot.Rule.MaxAgeMs}). status counts any more.");
        }
    }

    private void ForgetReplacedRules()
    {
        while (_runner!.Engine is { } engine && !ReferenceEquals(_given[0].Plan, engine.Plan))
        {
            _given.RemoveAt(0);
        }
    }

    private void TakeDiscardedEdges()
    {
        if (!_hasDiscardedEdges)
        {
            return;
        }

        _hasDiscardedEdges = false;
        foreach (string line in _discardedEdges.Keys)
        {
            if (_discardedEdges.TryRemove(line, out var marker))
            {
                _runner!.OnMarker(marker);
            }
        }
    }

    private void TakeNewRules()
    {
        if (_wanted is { } wanted && (_given.Count == 0 || !ReferenceEquals(wanted, _given[^1])))
        {
            _given.Add(wanted);
            _runner!.Use(wanted.Plan);
        }
    }
}
