using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline.Rules;

/// <summary>Says whether one rule's signal can be trusted at a sample. Ask in order of sample.</summary>
internal sealed class TroubleWatch
{
    /// <summary>Trouble counts for this much longer, which also bridges the lulls within one artifact.</summary>
    private const double MarginMs = 5;

    private static readonly TriggerOutcome[] s_kinds =
        [TriggerOutcome.Gap, TriggerOutcome.Artifact, TriggerOutcome.BadChannel, TriggerOutcome.WarmUp, TriggerOutcome.NoUnit];

    private readonly bool[] _isChosen;
    private readonly int[] _units;
    private readonly bool _needsEveryChannel;
    private readonly double _maxArtifactScore;
    private readonly long _marginFrames;
    private readonly long[] _until = [.. s_kinds.Select(_ => RuleTiming.Never)];
    private readonly SpanList<Trouble> _ahead = new();
    private readonly int _chosenCount;
    private int _reached;

    public TroubleWatch(RuleSettings rule, StreamInfo stream, bool[] isChosen, bool needsEveryChannel, long firstSample)
    {
        _isChosen = isChosen;
        _chosenCount = isChosen.Count(chosen => chosen);
        _needsEveryChannel = needsEveryChannel;
        _units = [.. rule.When.Units ?? []];
        _maxArtifactScore = rule.MaxArtifactScore;
        _marginFrames = stream.FramesCovering(MarginMs);

        // New rules do not know of trouble just before their start.
        _until[Array.IndexOf(s_kinds, TriggerOutcome.WarmUp)] = firstSample + _marginFrames;
    }

    /// <summary>Why the rule could see nothing at the end of the last output, for the operator; null if it could.</summary>
    public string? Waiting { get; private set; }

    /// <summary>Takes the trouble in an output from a sample on.</summary>
    public void Load(DenoiserOutput output, long fromSample)
    {
        _ahead.Clear();
        _reached = 0;
        int bad = 0;
        foreach (ref readonly var span in output.Unusable)
        {
            bad += span.Cause == UnusableCause.Excluded && span.EndSample == output.SettledSample && _isChosen[span.Channel] ? 1 : 0;
            if (span.EndSample > fromSample && _isChosen[span.Channel] && KindOf(span.Cause) is { } kind)
            {
                _ahead.Add(new(span.StartSample, span.EndSample, kind));
            }
        }

        foreach (ref readonly var span in output.Artifacts)
        {
            if (span.EndSample > fromSample && ArtifactScore.Of(span.ExcessPower, lostShare: 0) > _maxArtifactScore)
            {
                _ahead.Add(new(span.StartSample, span.EndSample, TriggerOutcome.Artifact));
            }
        }

        bool lacksUnit = _units.Length > 0 && LoadMissingUnits(output, fromSample);
        if (output.SettledSample > output.StartSample)
        {
            Waiting = bad == _chosenCount ? "has only channels that are judged or marked bad" : null;
            Waiting ??= lacksUnit ? "names a unit that is not among those in use" : null;
        }

        _ahead.Span.Sort(static (a, b) => a.StartSample.CompareTo(b.StartSample));
    }

    /// <returns>Null if all is well.</returns>
    public TriggerOutcome? At(long sample)
    {
        for (; _reached < _ahead.Count && _ahead[_reached].StartSample <= sample; _reached++)
        {
            int kind = 0;
            while (s_kinds[kind] != _ahead[_reached].Kind)
            {
                kind++;
            }

            _until[kind] = Math.Max(_until[kind], _ahead[_reached].EndSample + _marginFrames);
        }

        for (int kind = 0; kind < _until.Length; kind++)
        {
            if (sample < _until[kind])
            {
                return s_kinds[kind];
            }
        }

        return null;
    }

    public void Keep(RuleState state) => state.Keep<long>(_until);

    /// <summary>A unit that is not being sorted is silent, which must not pass for a low rate.</summary>
    /// <returns>Whether one is missing at the output's end.</returns>
    private bool LoadMissingUnits(DenoiserOutput output, long fromSample)
    {
        foreach (var span in output.UnitSpans)
        {
            if (span.EndSample > fromSample && HasEveryUnit(span.Units))
            {
                AddMissing(fromSample, span.StartSample);
                fromSample = span.EndSample;
            }
        }

        AddMissing(fromSample, output.SettledSample);
        return fromSample < output.SettledSample;
    }

    private void AddMissing(long startSample, long endSample)
    {
        if (endSample > startSample)
        {
            _ahead.Add(new(startSample, endSample, TriggerOutcome.NoUnit));
        }
    }

    private bool HasEveryUnit(UnitSet inUse)
    {
        foreach (int unit in _units)
        {
            if (inUse.Find(unit) is null)
            {
                return false;
            }
        }

        return true;
    }

    private TriggerOutcome? KindOf(UnusableCause cause) => cause switch
    {
        UnusableCause.Excluded => _needsEveryChannel ? TriggerOutcome.BadChannel : null,
        UnusableCause.WarmUp => _needsEveryChannel ? TriggerOutcome.WarmUp : null,
        UnusableCause.Saturated or UnusableCause.Blanked => TriggerOutcome.Artifact,
        _ => TriggerOutcome.Gap,
    };

    private readonly record struct Trouble(long StartSample, long EndSample, TriggerOutcome Kind);
}
