using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>
/// All the chosen spikes together, a second, above or below a level. The window holds clean signal alone, so neither the
/// silence of a gap nor the noise of a stimulus can move the rate.
/// </summary>
internal sealed class SpikeRate(WhenRate when, StreamInfo stream) : Condition
{
    /// <summary>How many of its own lengths the window may reach back. Unbounded, a rule that blanks new signal would never stop.</summary>
    private const int LongestStretch = 2;

    private readonly SlidingSum _spikes = new(stream.TicksIn(when.WindowMs));
    private readonly SlidingSum _tickSamples = new(stream.TicksIn(when.WindowMs));
    private readonly long _oldestFrames = (long)LongestStretch * stream.TicksIn(when.WindowMs) * stream.TickFrames();
    private readonly double _tickS = stream.TickFrames() / stream.SampleRateHz;
    private int _inTick;

    public override bool IsLevel => true;

    public override bool NeedsEveryChannel => when.IsBelow;

    public override bool IsSpoiltByBlanking => true;

    public override bool OnSpike(long sample)
    {
        _inTick++;
        return false;
    }

    public override bool OnTick(in Tick tick)
    {
        if (tick.FollowsGap)
        {
            _spikes.Clear();
        }
        else if (tick.CleanFrames > 0)
        {
            _spikes.Add(_inTick);
            _tickSamples.Add(tick.Sample);
        }

        _inTick = 0;

        // A window that is too old is refused for whatever held it up.
        long oldest = (long)_tickSamples.Oldest;
        Since = tick.Sample - oldest > _oldestFrames ? oldest : tick.Sample;
        double rateHz = _spikes.Sum / (_spikes.Length * _tickS);
        return _spikes.IsFull && (when.IsBelow ? rateHz < when.LevelHz : rateHz > when.LevelHz);
    }

    public override bool MayStillHold(in Tick tick) => !_spikes.IsFull;

    public override void Keep(RuleState state)
    {
        _spikes.Keep(state);
        _tickSamples.Keep(state);
        state.Keep(ref _inTick);
    }
}
