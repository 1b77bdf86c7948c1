using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Gate;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Remembers how the unfiltered signal moved, hop by hop. After a spike it is back where it was. A flash of light or a stimulus
/// leaves it displaced, although through the band-pass that step looks much like a spike.
/// </summary>
internal sealed class LevelSteps<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Timing _timing;
    private readonly LaneArray<T> _changesUv;
    private readonly LaneArray<T> _usualUv;
    private readonly HopHistory<T> _history;
    private readonly float _decay;
    private readonly int _reachFrames;
    private int _hop;

    public LevelSteps(Timing timing, int channels, LaneArray<T> changesUv)
    {
        _timing = timing;
        _changesUv = changesUv;
        _usualUv = LaneArray<T>.ForChannels(channels);
        _decay = timing.Decay(UsualStepMs);
        _reachFrames = timing.Frames(StepReachMs);
        _history = new(channels, ((timing.DetectorLag + (3 * _reachFrames)) / timing.Hop) + 5);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        _hop++;
        for (int strip = 0; strip < _usualUv.Length; strip++)
        {
            // A value that is no number fails the comparison.
            T size = T.Abs(_history[strip, _hop] = _changesUv[strip]);
            size = T.IfLess(size, T.Of(1e9f), size, default) + T.Of(1e-9f);
            _usualUv[strip] = T.MulAdd(T.Of(_decay), _usualUv[strip] - size, size);
        }
    }

    /// <summary>Whether a channel moved suddenly, across an event, by more than the event's size and far more than it usually does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsStep(int channel, int lag, float sizeUv)
    {
        var (stepUv, beforeUv, hops) = Across(channel, lag);

        // An evoked potential can be as steep, but it was already under way.
        float suddenUv = stepUv - (StepAfterSlope * beforeUv);
        return suddenUv > Math.Max(StepOverEvent * sizeUv, StepOverUsual * _usualUv.At(channel) * MathF.Sqrt(hops));
    }

    /// <summary>How far a channel moved in the hops across an event, and in as many just before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (float StepUv, float BeforeUv, int Hops) Across(int channel, int lag)
    {
        int newest = Math.Max(0, lag - _reachFrames) / _timing.Hop;
        int oldest = (lag + _reachFrames) / _timing.Hop;
        int hops = oldest - newest + 1;
        float stepUv = 0, beforeUv = 0;
        for (int hopsAgo = newest; hopsAgo <= oldest; hopsAgo++)
        {
            stepUv += _history.At(channel, _hop - hopsAgo);
            beforeUv += _history.At(channel, _hop - hopsAgo - hops);
        }

        return (Math.Abs(stepUv), Math.Abs(beforeUv), hops);
    }
}
