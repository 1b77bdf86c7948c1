using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>
/// Follows a stream for a <see cref="RuleEngine"/>, live and in replay alike. Markers, arming and new rules come at any time. It
/// hands each over at its own sample, or at once if that has passed, and logs where it did.
/// </summary>
internal sealed class RuleRunner : IStreamObserver
{
    /// <summary>Clients can mark edges under any names.</summary>
    public const int MostLines = 1024;

    private readonly StreamInfo _stream;
    private readonly IRuleHost _host;
    private readonly RawBacklog _raw;
    private readonly EdgeFinder? _trialEdges;
    private readonly PriorityQueue<Input, (long Sample, long Order)> _inputs = new();
    private readonly Dictionary<string, RuleInput> _levels = new(StringComparer.OrdinalIgnoreCase);
    private volatile RuleEngine? _engine;
    private TrialTracker? _trials;
    private bool _keepsRaw;
    private long _rawEndSample;
    private long _inputCount;
    private long _saveFromSample = long.MaxValue;
    private int _toldDelayFrames = -1;

    /// <param name="stream">What the source holds.</param>
    /// <param name="host">Hears the decisions.</param>
    /// <param name="trigger">What starts trials. Its edges are taken at once, since their markers wait for attributes.</param>
    public RuleRunner(StreamInfo stream, IRuleHost host, TrialTriggerSettings? trigger)
    {
        _stream = stream;
        _host = host;
        _raw = new(stream);
        _trialEdges = trigger is null ? null : new(stream, trigger);
        FollowsTrialMarkers = trigger is null;
    }

    /// <summary>Null until there are rules. Any thread may read it.</summary>
    public RuleEngine? Engine => _engine;

    /// <summary>False to ignore the source's own trials, when they are given through <see cref="AddTrial"/>.</summary>
    public bool FollowsTrialMarkers { get; set; }

    /// <summary>Gives a trial's window, for rules on contamination.</summary>
    public required Func<Marker, TrialSettings> WindowOf { get; init; }

    public int VerdictDelayFrames { get; set; }

    /// <summary>The rules that may fire; null for none.</summary>
    public RulePlan? ArmedPlan { get; set; }

    public string? WhyDisarmed { get; set; }

    /// <summary>Is given all that a replay needs besides the signal.</summary>
    public Action<SessionEntry>? Log { get; init; }

    /// <summary>Changes the rules, from the next raw sample on.</summary>
    public void Use(RulePlan plan)
    {
        _keepsRaw = true;
        Enqueue(_rawEndSample, new(default) { Plan = plan });
        if (plan.Set.Rules.Any(rule => rule.When is WhenContaminated))
        {
            _trials ??= new(_stream, new(), OnTrialEnded) { SettingsOf = WindowOf };
        }
    }

    /// <summary>Logs the rules and their state again, once this sample is reached.</summary>
    public void SaveFrom(long sample) => _saveFromSample = sample;

    public void AddTrial(Marker trial)
    {
        Enqueue(trial.Sample, new(RuleInput.TrialStart, Value: trial.Sample));
        _trials?.Add(trial);
    }

    public void OnMarker(Marker marker)
    {
        if (LineLevel.Of(marker) is { } level)
        {
            Enqueue(marker.Sample, new(level.IsHigh ? RuleInput.LineHigh : RuleInput.LineLow, level.Line));
        }
        else if (marker.Kind == MarkerKind.Trial && FollowsTrialMarkers)
        {
            AddTrial(marker);
        }
    }

    public void OnRaw(SignalBlock block)
    {
        _rawEndSample = block.EndSample;
        if (_keepsRaw)
        {
            _raw.Add(block);
        }

        foreach (long edge in _trialEdges is null ? [] : _trialEdges.Find(block))
        {
            AddTrial(new(edge, MarkerKind.Trial, TrialTrigger.UndescribedName));
        }
    }

    public void OnOutput(DenoiserOutput output)
    {
        _trials?.OnOutput(output);
        _engine?.Load(output);
        if (_engine?.NextSample >= _saveFromSample)
        {
            _saveFromSample = long.MaxValue;
            Log?.Invoke(_engine.Save());
        }

        TellSettings();
        while (_inputs.TryPeek(out var input, out var due) && due.Sample < output.SettledSample)
        {
            _inputs.Dequeue();
            _engine?.AdvanceTo(due.Sample);
            Take(input, Math.Max(due.Sample, output.StartSample), output);
        }

        _engine?.AdvanceTo(output.SettledSample);
        _raw.ForgetBefore(output.SettledSample);
    }

    private void OnTrialEnded(TrialResult result)
    {
        if (result.IsContaminated)
        {
            Enqueue(result.WindowEndSample, new(RuleInput.TrialContaminated, Value: result.Trial.Sample));
        }
    }

    private void Enqueue(long sample, Input input) => _inputs.Enqueue(input, (sample, _inputCount++));

    private void Take(Input input, long sample, DenoiserOutput output)
    {
        if (input.Plan is { } plan)
        {
            Start(plan, sample, output);
            return;
        }

        if (input.Name is { } line && (_levels.Count < MostLines || _levels.ContainsKey(line)))
        {
            _levels[line] = input.Kind;
        }

        Tell(input);
    }

    private void Start(RulePlan plan, long sample, DenoiserOutput output)
    {
        var engine = new RuleEngine(plan, _stream, sample, _raw, _host, _engine);
        engine.Load(output);
        _engine = engine;
        _saveFromSample = sample >= _saveFromSample ? long.MaxValue : _saveFromSample;
        Log?.Invoke(engine.Save());
        foreach (var (line, level) in _levels)
        {
            Tell(new(level, line));
        }

        _toldDelayFrames = -1;
        TellSettings();
    }

    private void TellSettings()
    {
        if (_engine is not { } engine)
        {
            return;
        }

        if (_toldDelayFrames != VerdictDelayFrames)
        {
            _toldDelayFrames = VerdictDelayFrames;
            Tell(new(RuleInput.VerdictDelay, Value: VerdictDelayFrames));
        }

        bool isArmed = ReferenceEquals(ArmedPlan, engine.Plan);
        if (isArmed != engine.IsArmed)
        {
            Tell(isArmed ? new(RuleInput.Armed) : new(RuleInput.Disarmed, WhyDisarmed));
        }
    }

    private void Tell(Input input)
    {
        if (_engine is { } engine && engine.Hear(input.Kind, input.Name, input.Value ?? 0))
        {
            Log?.Invoke(new RuleInputEntry(engine.NextSample, input.Kind, input.Name, input.Value));
        }
    }

    private readonly record struct Input(RuleInput Kind, string? Name = null, long? Value = null)
    {
        public RulePlan? Plan { get; init; }
    }
}
