using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>
/// All the chosen spikes together, a second, above or below a level. The window holds clean signal alone, so neither the
/// silence of a gap nor the noise of a stimulus can move the rate.
/// </summary>
internal sealed class SpikeRate(WhenRate when, StreamInfo stream) : Condition
{
    private readonly SlidingSum _spikes = new(stream.TicksIn(when.WindowMs));
    private readonly double _tickS = stream.TickFrames() / stream.SampleRateHz;
    private int _inTick;

    public override bool IsLevel => true;

    public override bool NeedsEveryChannel => when.IsBelow;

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
        }

        _inTick = 0;
        Since = tick.Sample;
        double rateHz = _spikes.Sum / (_spikes.Length * _tickS);
        return _spikes.IsFull && (when.IsBelow ? rateHz < when.LevelHz : rateHz > when.LevelHz);
    }

    public override void Keep(RuleState state)
    {
        _spikes.Keep(state);
        state.Keep(ref _inTick);
    }
}
