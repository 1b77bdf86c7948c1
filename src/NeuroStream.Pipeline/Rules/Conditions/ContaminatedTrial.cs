using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>A trial's window has ended, and was contaminated. The artifact often outlasts the window, so the match waits for its end.</summary>
internal sealed class ContaminatedTrial(StreamInfo stream) : Condition
{
    private const double LongestWaitMs = 1000;

    private long _endedAt = RuleTiming.Never;

    public override bool OnInput(RuleInput input, long sample, long value)
    {
        _endedAt = input == RuleInput.TrialContaminated ? sample : _endedAt;
        return input == RuleInput.TrialContaminated;
    }

    public override bool OnTick(in Tick tick)
    {
        if (_endedAt == RuleTiming.Never || (tick.CleanFrames == 0 && tick.Sample - _endedAt < stream.FramesIn(LongestWaitMs)))
        {
            return false;
        }

        _endedAt = RuleTiming.Never;
        Since = tick.Sample;
        return true;
    }

    public override void Keep(RuleState state) => state.Keep(ref _endedAt);
}
