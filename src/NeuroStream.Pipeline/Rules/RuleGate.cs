using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>Lets a rule act only while a digital line is at a level, or within a window after each trial's start, or both.</summary>
internal sealed class RuleGate(GateSettings settings, StreamInfo stream)
{
    /// <summary>Windows may overlap, or lie beyond the next trials.</summary>
    private const int TrialsKept = 64;

    private readonly long[] _trials = [.. Enumerable.Repeat(RuleTiming.Never, settings.TrialWindowMs is null ? 0 : TrialsKept)];
    private readonly long _fromFrames = stream.FramesCovering(settings.TrialWindowMs?.From ?? 0);
    private readonly long _toFrames = stream.FramesCovering(settings.TrialWindowMs?.To ?? 0);
    private long _trialCount;
    private bool _hasSeenLine;

    // Shut until the line has been seen, so that a misspelt or unplugged veto lets nothing through.
    private bool _isLineOpen = settings.Line is null;

    /// <summary>Why it has never opened, for the operator; null if there is no such doubt.</summary>
    public string? Waiting
    {
        get
        {
            if (settings.Line is not null && !_hasSeenLine)
            {
                return $"has seen no edge on the line \"{settings.Line}\" yet, so its gate is shut";
            }

            return _trials.Length > 0 && _trialCount == 0 ? "has seen no trial yet, so its gate is shut" : null;
        }
    }

    /// <returns>Whether it made use of the input, which must then be logged.</returns>
    public bool OnInput(RuleInput input, string? name, long value)
    {
        if (input is RuleInput.LineHigh or RuleInput.LineLow && string.Equals(name, settings.Line, StringComparison.OrdinalIgnoreCase))
        {
            _hasSeenLine = true;
            _isLineOpen = (input == RuleInput.LineHigh) == settings.OpensHigh;
            return true;
        }

        if (input == RuleInput.TrialStart && _trials.Length > 0)
        {
            _trials[_trialCount++ % _trials.Length] = value;
            return true;
        }

        return false;
    }

    public bool IsOpen(long sample)
    {
        bool isInTrial = _trials.Length == 0;
        foreach (long start in _trials)
        {
            isInTrial |= sample - start >= _fromFrames && sample - start < _toFrames;
        }

        return _isLineOpen && isInTrial;
    }

    public void Keep(RuleState state)
    {
        state.Keep<long>(_trials);
        state.Keep(ref _trialCount);
        state.Keep(ref _hasSeenLine);
        state.Keep(ref _isLineOpen);
    }
}
