using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Shapes;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Decides whether a peak of the matched filter passes the threshold: as a usual spike, a narrow or triphasic one, a wide one, or a
/// faint one that its neighbours share.
/// </summary>
/// <param name="group">The signals.</param>
/// <param name="sites">Null where each site is judged alone.</param>
internal sealed class FilterBank<T>(GroupSignals<T> group, SiteMap? sites)
    where T : unmanaged, ILanes<T>
{
    private readonly ShapeFilter<T> _narrow = new(group, ms => Gaussian.Bell(ms, NarrowMs) - (NarrowFlankShare * Gaussian.Bell(ms, NarrowFlankMs)));
    private readonly ShapeFilter<T> _wide = new(group, WideShape);
    private readonly SpreadFilter<T>? _spread = sites is null ? null : new(group, sites);
    private readonly int _settlingWindows = group.Timing.NoiseWindows(SettlingS);
    private int _windowsSinceJump;

    /// <summary>Whether this window's noise is sampled and learnt from.</summary>
    public bool IsLearning { get; private set; } = true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Passes(int channel, int lag, float peakUv)
    {
        float sign = float.CopySign(1, peakUv);
        float threshold = group.Thresholds.LevelsUv.At(channel);
        float sizeUv = Math.Abs(peakUv);
        if (sizeUv > (_spread is null ? 1 : SiteMargin) * threshold)
        {
            return true;
        }

        // Both are worked out before either is tested, so that the processor can overlap them.
        float narrowUv = sign * _narrow.Uv(channel, lag), wideUv = sign * _wide.Uv(channel, lag);
        if (narrowUv > NarrowMargin * threshold || wideUv > WideMargin * threshold)
        {
            return true;
        }

        if (_spread?.SpeaksFor(channel, lag, peakUv) != true)
        {
            return sizeUv > threshold;
        }

        float spread = _spread.SizeUv(channel, lag, sign, through: null) / threshold;
        return spread > SpreadMargin
            || (spread > NarrowSpreadFrom && _spread.SizeUv(channel, lag, sign, through: _narrow) > NarrowSpreadMargin * threshold);
    }

    /// <summary>A peak's size through the narrow filter. Muscle noise is slow, and has little there.</summary>
    public float SharpUv(int channel, int lag, float peakUv) => float.CopySign(1, peakUv) * _narrow.Uv(channel, lag);

    /// <summary>Its size through the wide filter.</summary>
    public float WideUv(int channel, int lag, float peakUv) => float.CopySign(1, peakUv) * _wide.Uv(channel, lag);

    /// <summary>Takes a frame of one strip into the filters' noise windows, in the lanes where <paramref name="counts"/> is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(int strip, int row, int lag, in T counts)
    {
        _narrow.Sample(strip, row, lag, counts);
        _wide.Sample(strip, row, lag, counts);
    }

    /// <summary>The same for the correlations between sites, once a hop.</summary>
    public void SampleAcrossSites(int hopInWindow, int lag, LaneArray<T> counts) => _spread?.Sample(hopInWindow, lag, counts);

    /// <param name="noiseJumped">Whether any channel's noise jumped at the end of the last window.</param>
    public void BeginWindow(bool noiseJumped)
    {
        _windowsSinceJump = noiseJumped ? 0 : _windowsSinceJump + 1;
        _windowsSinceJump -= _windowsSinceJump == _settlingWindows + LearnEveryWindows ? LearnEveryWindows : 0;
        IsLearning = _windowsSinceJump <= _settlingWindows;
    }

    public void EndWindow(int rows, bool isQuiet)
    {
        _narrow.Measure(rows);
        _wide.Measure(rows);
        if (isQuiet)
        {
            _spread?.Learn();
        }
    }

    /// <inheritdoc cref="ShapeFilter{T}.Learn"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Learn(int channel, bool isFresh)
    {
        _narrow.Learn(channel, isFresh);
        _wide.Learn(channel, isFresh);
    }

    private static double WideShape(double ms) =>
        Gaussian.Bell(ms, ms < 0 ? WideMs : WideRecoveryMs) - (LeadShare * Gaussian.Bell(ms + LeadMs, LeadWidthMs));
}
