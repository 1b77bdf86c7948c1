using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>So many spikes within a time. A trigger uses its spikes up.</summary>
internal sealed class SpikeCount(WhenSpikes when, StreamInfo stream) : Condition
{
    private readonly long[] _latest = [.. Enumerable.Repeat(RuleTiming.Never, when.Count)];
    private readonly int _withinFrames = stream.FramesIn(when.WithinMs);
    private int _oldest;

    public override bool IsSpoiltByBlanking => true;

    public override bool OnSpike(long sample)
    {
        _latest[_oldest] = sample;
        _oldest = (_oldest + 1) % _latest.Length;
        Since = _latest[_oldest];
        return sample - Since <= _withinFrames;
    }

    public override void OnUsed() => Array.Fill(_latest, RuleTiming.Never);

    public override void Keep(RuleState state)
    {
        state.Keep<long>(_latest);
        state.Keep(ref _oldest);
    }
}
