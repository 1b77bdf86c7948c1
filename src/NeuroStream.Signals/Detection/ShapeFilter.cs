using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>A filter for spikes of another width than the matched filter's. It runs only at peaks, and where noise is sampled.</summary>
internal sealed class ShapeFilter<T>
    where T : unmanaged, ILanes<T>
{
    private readonly GroupSignals<T> _group;
    private readonly float[] _taps;
    private readonly NoiseTracker<T> _noise;

    /// <summary>Its noise over the matched filter's. As a ratio it follows a change of gain, and frozen thresholds, by itself.</summary>
    private readonly float[] _ratios;
    private readonly int[] _windows;
    private readonly int _memoryWindows;

    /// <param name="group">The signals.</param>
    /// <param name="shape">The weight at so many milliseconds from the peak.</param>
    public ShapeFilter(GroupSignals<T> group, Func<double, double> shape)
    {
        var timing = group.Timing;
        _group = group;
        _taps = [.. Enumerable.Range(-timing.MatchedHalf, (2 * timing.MatchedHalf) + 1).Select(frame => (float)shape(frame * 1000 / timing.RateHz))];
        _noise = new(timing, group.ChannelCount);
        _ratios = new float[group.ChannelCount];
        _windows = new int[group.ChannelCount];
        _memoryWindows = timing.NoiseWindows(Tuning.Shapes.MemoryS);
    }

    /// <summary>What the matched filter would have to give to stand out as far from its noise. It is 0 until known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Uv(int channel, int lag)
    {
        T strip = Apply(channel / T.Count, lag);
        float value = MemoryMarshal.Cast<T, float>(new ReadOnlySpan<T>(in strip))[channel % T.Count];
        return _windows[channel] == 0 ? 0 : value / _ratios[channel];
    }

    /// <summary>Takes one frame into the noise window, in the lanes where <paramref name="counts"/> is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(int strip, int row, int lag, in T counts) => _noise.Add(strip, row, Apply(strip, lag), counts);

    public void Measure(int rows) => _noise.Measure(rows);

    /// <summary>Takes the last window into a channel's ratio.</summary>
    /// <param name="channel">The channel.</param>
    /// <param name="isFresh">True if its noise has just changed, so that the earlier windows count for little.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Learn(int channel, bool isFresh)
    {
        float ratio = _noise.WindowUv[channel] / _group.Noise.Detected.WindowUv[channel];
        if (float.IsNormal(ratio))
        {
            _windows[channel] = Math.Min(_windows[channel] + 1, isFresh ? Thresholds<T>.WarmUpWindows : _memoryWindows);
            _ratios[channel] += (ratio - _ratios[channel]) / _windows[channel];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Apply(int strip, int lag) =>
        LaneStatistics.Weigh<T>(_group.Denoised.Frames(strip, lag - 1 - (_taps.Length / 2), _taps.Length), _taps);
}
