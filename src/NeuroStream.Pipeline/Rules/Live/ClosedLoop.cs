using System.Collections.Immutable;
using NeuroStream.Signals;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Pipeline.Rules;

/// <summary>A running service's rules and outputs, and whether they are armed. Any thread may call what is in this file.</summary>
internal sealed partial class ClosedLoop : IDisposable
{
    /// <summary>Outputs stay open until the service ends, and counts are kept by name, so replacing rules could grow both for ever.</summary>
    private const int MostOutputs = 64, MostNames = 1024;
    private const string NeverArmed = "it has not been armed";

    private readonly Lock _gate = new();
    private readonly Lock _opening = new();
    private readonly LivePipeline _pipeline;
    private readonly Broadcast _broadcast;
    private readonly ITriggerOutputs _outputs;
    private readonly Action<string> _log;
    private readonly Dictionary<string, RuleCounts> _counts = [];
    private ImmutableArray<OutputDriver> _drivers = [];
    private ImmutableArray<DecisionSubscription> _subscriptions = [];
    private volatile LivePlan? _wanted;
    private volatile Arming? _arming;
    private volatile string _whyDisarmed = NeverArmed;
    private bool _isAtFault;
    private bool _armsAtStart;
    private string? _whyEnded;

    /// <summary>See <see cref="LivePipeline.CloseLoop"/>.</summary>
    internal ClosedLoop(LivePipeline pipeline, Broadcast broadcast, ITriggerOutputs outputs, TriggerLimits ceiling, Action<string> log)
    {
        _pipeline = pipeline;
        _broadcast = broadcast;
        _outputs = outputs;
        Ceiling = ceiling;
        _log = log;
    }

    /// <summary>The limits that the service started with, which later rules may lower and never raise.</summary>
    public TriggerLimits Ceiling { get; }

    /// <summary>Null while there are none.</summary>
    public RuleSet? Rules => _wanted?.Plan.Set;

    /// <summary>Whether there is anything to tell the operator of.</summary>
    public bool IsInUse => _wanted is not null || _whyDisarmed != NeverArmed;

    /// <summary>Has <see cref="Use"/> arm the first rules, unless the operator disarms while the source is still awaited.</summary>
    public void ArmAtStart()
    {
        lock (_gate)
        {
            _armsAtStart = true;
            _whyDisarmed = "it will arm itself as soon as the source connects";
        }
    }

    /// <summary>Opens a rule's output and drives it low, unless it is open. That may take seconds.</summary>
    /// <exception cref="InputException">It cannot be opened.</exception>
    public OutputDriver Open(RuleSettings rule, CancellationToken cancellation) => RulePlan.About(rule, () =>
    {
        lock (_opening)
        {
            RequireNotEnded();
            var line = _outputs.Check(rule.Send);
            if (_drivers.FirstOrDefault(driver => driver.Name == line.Name) is { } open)
            {
                return open;
            }

            if (_drivers.Length == MostOutputs)
            {
                throw new InputException($"{MostOutputs} outputs are open, which is the limit; start the service again.");
            }

            _drivers = _drivers.Add(new(line, _outputs.Open(rule.Send, cause => OnOutputFault(line.Name, cause), cancellation), this));
            return _drivers[^1];
        }
    });

    /// <summary>Replaces the rules with a client's, and disarms.</summary>
    /// <exception cref="InputException">They are not valid, or raise a limit; the old ones go on.</exception>
    public RuleSet Replace(string json, CancellationToken cancellation)
    {
        var stream = _pipeline.RequireSource().Info;
        var set = RuleReader.Read(json, "Rules", Ceiling);
        Use(set, stream, cancellation);
        _log($"The rules were replaced by {Recordings.Wording.Count(set.Rules.Count, "rule")}.");
        return set;
    }

    /// <summary>Opens the rules' outputs and puts the rules in force, disarmed. Totals, rates and blanking go on from the last.</summary>
    /// <exception cref="InputException">They do not suit the stream, or an output cannot be opened; the old ones go on.</exception>
    /// <exception cref="PipelineStateException">They were to be armed at the start, and cannot be.</exception>
    public void Use(RuleSet set, StreamInfo stream, CancellationToken cancellation)
    {
        lock (_opening)
        {
            var plan = RulePlan.Of(set, _outputs);
            plan.Start(stream, firstSample: 0);
            LiveRule[] rules = [.. set.Rules.Select((rule, index) =>
                new LiveRule(rule, Open(rule, cancellation), CountsOf(rule.Name), plan.SpacingMs(index), set.Limits.MaxAgeMs))];
            lock (_gate)
            {
                Disarm("the rules were replaced", isFault: false);
                _wanted = new(plan, rules);
                if (_armsAtStart)
                {
                    _armsAtStart = false;
                    _whyDisarmed = NeverArmed;
                    Arm();
                }
            }
        }
    }

    /// <exception cref="PipelineStateException">There are no rules, a fault holds, or the total has been reached.</exception>
    public void Arm()
    {
        lock (_gate)
        {
            RequireNotEnded();
            var wanted = _wanted is { Rules.Length: > 0 } some
                ? some
                : throw new PipelineStateException("There are no rules to arm; give some with --rules, or send them first.");
            if (Obstacles(wanted).FirstOrDefault() is { } obstacle)
            {
                throw new PipelineStateException($"It cannot be armed. {obstacle}");
            }

            if (_arming is null)
            {
                _broadcast.Clock?.Forgive();
                _isAtFault = false;
                _hasWarned = false;
                _arming = new(wanted.Plan);
                _log($"ARMED: {Recordings.Wording.List(wanted.Rules.Select(rule => rule.Settings.Name))} may now fire.");
            }
        }
    }

    /// <summary>Never fails and never waits. Every output is driven low, even if it was not armed.</summary>
    public void Disarm()
    {
        lock (_gate)
        {
            const string Reason = "the operator disarmed it";
            Disarm(Reason, isFault: false);
            _whyDisarmed = _armsAtStart ? Reason : _whyDisarmed;
            _armsAtStart = false;
            _isAtFault = false;
        }
    }

    public LoopStatus Status()
    {
        lock (_gate)
        {
            var engine = _runner?.Engine;
            List<string> notes = _wanted is { } wanted ? [.. Obstacles(wanted), .. engine?.Notes ?? []] : [];
            if (_arming is not null && _broadcast.Recorder is null)
            {
                notes.Add("Nothing is being recorded, so these triggers are not being logged.");
            }

            return new(_arming is null ? _whyDisarmed : null, _isAtFault, engine?.Fired ?? 0, Rules?.Limits ?? Ceiling, _wanted?.Rules ?? [], notes);
        }
    }

    public DecisionSubscription Subscribe()
    {
        var subscription = new DecisionSubscription(left => ImmutableInterlocked.Update(ref _subscriptions, all => all.Remove(left)));
        ImmutableInterlocked.Update(ref _subscriptions, all => all.Add(subscription));
        return _pipeline.Subscribe(subscription);
    }

    /// <summary>Disarms for good.</summary>
    public void End(string reason, bool isFault = false)
    {
        lock (_gate)
        {
            _whyEnded ??= reason;
            Disarm(reason, isFault);
        }
    }

    /// <summary>Leaves every output low.</summary>
    public void Dispose()
    {
        End("the service was stopped");
        lock (_opening)
        {
            var drivers = _drivers;
            _drivers = [];
            foreach (var driver in drivers)
            {
                driver.Dispose();
            }
        }
    }

    /// <summary>Hears the service's faults and changes of state, on the thread that has them.</summary>
    internal void OnEvent(PipelineEvent happened)
    {
        // Before the first sample a device may be slow to start, and nothing can fire.
        if (happened is FaultEvent { IsActive: true, Fault.IsSevere: true } raised && _broadcast.Now > 0)
        {
            Disarm(raised.Fault.Message.TrimEnd('.'), isFault: true);
        }
        else if (happened is StateEvent { State: PipelineState.Stopped, Sample: > 0 })
        {
            Disarm("acquisition was stopped", isFault: false);
        }
        else if (happened is UnitsEvent && Rules?.Rules.Any(rule => rule.When.Units is not null) == true)
        {
            // A number may now stand for another neuron.
            Disarm("the units were changed", isFault: false);
        }
    }

    internal void OnOutputFault(string output, string cause)
    {
        if (_wanted?.Rules.Any(rule => rule.Output.Name == output) == true)
        {
            Disarm($"the output {output} failed: {cause.TrimEnd('.')}", isFault: true);
        }
    }

    internal bool Holds(Arming? arming) => arming is not null && arming == _arming;

    private void Disarm(string reason, bool isFault)
    {
        lock (_gate)
        {
            bool wasArmed = _arming is not null;
            _whyDisarmed = wasArmed ? reason : _whyDisarmed;
            _isAtFault |= wasArmed && isFault;
            _arming = null;
            foreach (var driver in _drivers)
            {
                driver.DriveLow();
            }

            if (wasArmed)
            {
                _log($"DISARMED: {reason}.");
            }
        }
    }

    /// <summary>A recording that has failed disarms once. The operator may go on without it.</summary>
    private IEnumerable<string> Obstacles(LivePlan wanted)
    {
        foreach (var fault in _broadcast.Faults.Active)
        {
            if (fault.Kind is FaultKind.SourceSilent or FaultKind.SourceFailed or FaultKind.DenoiserFailed)
            {
                yield return fault.Message;
            }
        }

        foreach (var output in wanted.Rules.Select(rule => rule.Output).Distinct())
        {
            if (output.Fault is { } cause)
            {
                yield return $"The output {output.Name} is at fault: {cause.TrimEnd('.')}.";
            }
        }

        double delayMs = 1000 * _pipeline.VerdictDelayFrames / (_pipeline.Stream?.SampleRateHz ?? 1);
        if (delayMs >= wanted.Plan.Set.Limits.MaxAgeMs)
        {
            yield return $"The denoiser takes up to {delayMs:0.0} ms for a verdict, so triggers would be stale; raise limits.maxAgeMs.";
        }

        long most = wanted.Plan.Set.Limits.MaxTotal;
        if (_runner?.Engine?.Fired >= most)
        {
            yield return $"The limit of {most} triggers (limits.maxTotal) has been reached; the count starts again only with the service.";
        }
    }

    private RuleCounts CountsOf(string name)
    {
        if (!_counts.TryGetValue(name, out var counts))
        {
            _counts[name] = counts = _counts.Count < MostNames
                ? new(name)
                : throw new InputException($"Rules have had {MostNames} names, which is the limit; use an earlier name.");
        }

        return counts;
    }

    private void RequireNotEnded()
    {
        if (_whyEnded is { } reason)
        {
            throw new PipelineStateException($"The closed loop has ended, since {reason}; start the service again.");
        }
    }
}
