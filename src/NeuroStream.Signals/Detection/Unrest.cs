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
    private readonly HopHistory<T> _totalsUv = new(group.ChannelCount, group.Timing.Hops(Tuning.Noise.BeforeSpikeMs));
    private readonly LaneArray<T> _hopsNearSpike = LaneArray<T>.ForChannels(group.ChannelCount);
    private readonly (long Clock, float Count)[] _rejections = new (long, float)[group.ChannelCount];
    private readonly LaneArray<T> _inverses = group.Noise.Detected.Inverse;
    private int _hop;

    public LaneArray<T> Levels { get; } = LaneArray<T>.ForChannels(group.ChannelCount, 1);

    public void LeaveOutSpike(int channel) => _hopsNearSpike.At(channel) = _spikeHops;

    /// <summary>The count fades with time.</summary>
    public float RecentRejections(int channel, long clock) =>
        _rejections[channel].Count * Math.Max(0, 1 - ((clock - _rejections[channel].Clock) / _memoryFrames));

    public void AddRejection(int channel, long clock) => _rejections[channel] = (clock, Math.Min(RecentRejections(channel, clock) + 1, MostRejections));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        _hop++;
        for (int strip = 0; strip < _hopsNearSpike.Length; strip++)
        {
            // Behind the detector, it is known whether a spike is near.
            T magnitude = _totalsUv[strip, _hop - _behindHops];
            _totalsUv[strip, _hop] = sizes.TotalsUv[strip];
            T before = Levels[strip];
            T level = T.Max(T.Of(0.5f), T.Min(magnitude * _inverses[strip] * T.Of(_toSd), before * T.Of(UnrestCap)));
            T hopsNearSpike = _hopsNearSpike[strip] = T.Max(default, _hopsNearSpike[strip] - T.Of(1));
            Levels[strip] = T.IfLess(default, hopsNearSpike, before, T.MulAdd(T.Of(_decay), before - level, level));
        }
    }
}
