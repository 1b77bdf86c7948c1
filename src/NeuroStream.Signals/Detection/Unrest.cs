using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Gate;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Follows how loud each electrode has been over the last tens of milliseconds, as a multiple of its usual noise, and how many of its
/// events were lost in that. Sure spikes are left out, and each hop's say is capped, so that only a lasting burst counts for much.
/// </summary>
internal sealed class Unrest<T>(GroupSignals<T> group, HopSizes<T> sizes)
    where T : unmanaged, ILanes<T>
{
    private readonly float _decay = group.Timing.Decay(UnrestMs);
    private readonly float _toSd = Gaussian.SdPerMeanMagnitude / group.Timing.Hop;
    private readonly int _spikeHops = group.Timing.Hops(Tuning.Noise.AroundSpikeMs);
    private readonly float _memoryFrames = group.Timing.SomeFrames(RejectionMemoryMs);
    private readonly int _behindHops = group.Timing.Hops(Tuning.Noise.BeforeSpikeMs);
    private readonly Trace<T> _totalsUv = new(group.ChannelCount, 1, 0, group.Timing.Hops(Tuning.Noise.BeforeSpikeMs));
    private readonly LaneArray<T> _hopsNearSpike = LaneArray<T>.ForChannels(group.ChannelCount);
    private readonly (long Clock, float Count)[] _rejections = new (long, float)[group.ChannelCount];

    public LaneArray<T> Levels { get; } = LaneArray<T>.ForChannels(group.ChannelCount, 1);

    public void LeaveOutSpike(int channel) => _hopsNearSpike.At(channel) = _spikeHops;

    /// <summary>The count fades with time.</summary>
    public float RecentRejections(int channel, long clock) =>
        _rejections[channel].Count * Math.Max(0, 1 - ((clock - _rejections[channel].Clock) / _memoryFrames));

    public void AddRejection(int channel, long clock) => _rejections[channel] = (clock, Math.Min(RecentRejections(channel, clock) + 1, MostRejections));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        _totalsUv.Advance();
        for (int strip = 0; strip < _totalsUv.Strips; strip++)
        {
            // Behind the detector, it is known whether a spike is near.
            _totalsUv.Newest(strip)[0] = sizes.TotalsUv[strip];
            T magnitude = _totalsUv.Frame(strip, _behindHops + 1);
            T level = magnitude * group.Noise.Detected.Inverse[strip] * T.Of(_toSd);
            level = T.Max(T.Of(0.5f), T.Min(level, Levels[strip] * T.Of(UnrestCap)));
            _hopsNearSpike[strip] = T.Max(default, _hopsNearSpike[strip] - T.Of(1));
            Levels[strip] = T.IfLess(default, _hopsNearSpike[strip], Levels[strip], T.MulAdd(T.Of(_decay), Levels[strip] - level, level));
        }
    }
}
