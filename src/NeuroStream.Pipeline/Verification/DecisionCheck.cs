using NeuroStream.Pipeline.Rules;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Verification;

/// <summary>
/// Decides a session's triggers again beside a replay, and compares them with its log. What hung on the wall clock is taken from the
/// log: the arming, when each marker was heard, and each trigger's age.
/// </summary>
internal sealed class DecisionCheck : IRuleHost, IDisposable
{
    private readonly StreamInfo _stream;
    private readonly VerificationReport _report;
    private readonly IEnumerator<SessionEntry> _log;
    private readonly bool _hasLog;
    private RawBacklog _raw;
    private RuleEngine? _engine;
    private SessionEntry? _next;
    private long _exactFromSample;

    public DecisionCheck(SessionReader session, VerificationReport report)
    {
        _stream = session.Info;
        _report = report;
        _raw = new(_stream);
        _log = SessionLog.Read(session.Folder, SessionLayout.Triggers, report.Notes.Add).GetEnumerator();
        Advance();
        _hasLog = _next is not null;
    }

    /// <summary>A new denoiser is about to be replayed, whose output equals the live one's from this sample on.</summary>
    public void Begin(long exactFromSample)
    {
        _exactFromSample = exactFromSample;
        _engine = null;
        _raw = new(_stream);
    }

    public void OnRaw(SignalBlock block)
    {
        if (_hasLog)
        {
            _raw.Add(block);
        }
    }

    /// <summary>Compares the decisions before <paramref name="endSample"/>.</summary>
    public void Compare(DenoiserOutput output, long endSample)
    {
        _engine?.Load(output);
        while (SampleOf(_next) is { } sample && sample < endSample)
        {
            // The engine takes the decisions that it agrees with from the log as it goes.
            var entry = _next!;
            _engine?.AdvanceTo(entry is DecisionEntry ? sample + 1 : sample);
            if (ReferenceEquals(entry, _next))
            {
                Take(entry, output);
                Advance();
            }
        }

        _engine?.AdvanceTo(endSample);
        _raw.ForgetBefore(output.SettledSample);
    }

    /// <summary>Accounts for the decisions that no replay reached.</summary>
    public void Finish()
    {
        for (; _next is not null; Advance())
        {
            _report.UncheckedDecisions += _next is DecisionEntry ? 1 : 0;
        }
    }

    public double? AgeMs(long sample)
    {
        if (_next is not DecisionEntry logged || logged.Sample != sample)
        {
            return 0;
        }

        return logged.Outcome == TriggerOutcome.UnknownAge ? null : logged.AgeMs ?? 0;
    }

    public void OnDecision(int rule, in Decision decision)
    {
        var replayed = DecisionEntry.Of(decision);
        if (_next is not DecisionEntry logged || logged.Sample != replayed.Sample || logged.Rule != replayed.Rule)
        {
            Differ(replayed, $"nothing was logged, but the replay gives {Describe(replayed)}");
            return;
        }

        if (logged == replayed)
        {
            _report.MatchedDecisions++;
            _report.MatchedTriggers += logged.Outcome == TriggerOutcome.Fired ? 1 : 0;
        }
        else
        {
            Differ(logged, $"{Describe(logged)} was logged, but the replay gives {Describe(replayed)}");
        }

        Advance();
    }

    public void Dispose() => _log.Dispose();

    private static long? SampleOf(SessionEntry? entry) => entry switch
    {
        DecisionEntry decision => decision.Sample,
        RuleInputEntry input => input.Sample,
        RulesEntry rules => rules.Sample,
        _ => null,
    };

    private static string Describe(DecisionEntry decision) =>
        decision.Outcome.Label() + (decision.MatchedSample == decision.Sample ? "" : $" for a match at {decision.MatchedSample}");

    private void Take(SessionEntry entry, DenoiserOutput output)
    {
        switch (entry)
        {
            case RulesEntry rules:
                _engine = rules.Sample >= Math.Max(_exactFromSample, output.StartSample) ? Restore(rules) : null;
                _engine?.Load(output);
                break;
            case RuleInputEntry input:
                _engine?.Hear(input.Input, input.Name, input.Value ?? 0);
                break;
            case DecisionEntry when _engine is null:
                _report.UncheckedDecisions++;
                break;
            case DecisionEntry logged:
                Differ(logged, $"{Describe(logged)} was logged, but the replay gives nothing");
                break;
        }
    }

    private RuleEngine? Restore(RulesEntry rules)
    {
        if (rules.Version != RuleEngine.Version)
        {
            _report.Notes.Add($"The rules from sample {rules.Sample} are of version {rules.Version}; check them with the release that recorded them.");
            return null;
        }

        try
        {
            return RuleEngine.Restore(rules, _stream, _raw, this);
        }
        catch (InputException error)
        {
            _report.Add(new(SessionLayout.Triggers, $"the rules cannot be replayed: {error.Message.TrimEnd('.')}", rules.Sample));
            return null;
        }
    }

    private void Differ(DecisionEntry decision, string message) =>
        _report.Add(new(SessionLayout.Triggers, $"rule \"{decision.Rule}\": {message}", decision.Sample));

    /// <summary>Moves to the next line that bears on deciding. What an output withheld is only counted.</summary>
    private void Advance()
    {
        _next = null;
        while (_next is null && _log.MoveNext())
        {
            _report.WithheldTriggers += _log.Current is WithheldEntry ? 1 : 0;
            _next = SampleOf(_log.Current) is null ? null : _log.Current;
        }
    }
}
