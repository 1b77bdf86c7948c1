using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>Holds each channel's noise SD, and measures it window by window as median(|x|) / 0.6745 of a few frames a hop.</summary>
internal sealed class NoiseTracker<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Early windows take this many frames a hop, so that the first thresholds are already good.</summary>
    public const int MostFramesPerHop = 4;

    private readonly int _mostRows;
    private readonly LaneArray<T> _magnitudes;
    private readonly LaneArray<T> _counts;
    private readonly LaneArray<T> _windowUv;
    private readonly LaneArray<T> _guessesUv;
    private readonly int[] _windowsLearnt;
    private readonly bool _startsFromLastWindow;

    public NoiseTracker(Timing timing, int channels)
    {
        _mostRows = timing.NoiseWindowHops * MostFramesPerHop;
        _magnitudes = new(VectorWidths.Strips<T>(channels) * _mostRows);
        _counts = LaneArray<T>.ForChannels(channels);
        _windowUv = LaneArray<T>.ForChannels(channels);
        _guessesUv = LaneArray<T>.ForChannels(channels);
        _startsFromLastWindow = timing.Version > 1;
        _windowsLearnt = new int[channels];
        SigmaUv = LaneArray<T>.ForChannels(channels);
        Inverse = LaneArray<T>.ForChannels(channels);
    }

    /// <summary>0 until known.</summary>
    public LaneArray<T> SigmaUv { get; }

    /// <summary>1 / <see cref="SigmaUv"/>; 0 until known.</summary>
    public LaneArray<T> Inverse { get; }

    /// <summary>The last window's level; NaN if too few of its frames counted.</summary>
    public ReadOnlySpan<float> WindowUv => _windowUv.Floats;

    /// <summary><see cref="WindowUv"/> of a strip.</summary>
    public T Window(int strip) => _windowUv[strip];

    public int WindowsLearnt(int channel) => _windowsLearnt[channel];

    /// <summary>Takes a frame, in the lanes where <paramref name="counts"/> is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int strip, int row, T frame, T counts)
    {
        _magnitudes[(strip * _mostRows) + row] = T.IfLess(default, counts, T.Abs(frame), T.Of(float.PositiveInfinity));
        _counts[strip] += counts;
    }

    /// <summary>Takes every few frames, from the first, into consecutive rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int strip, int firstRow, ReadOnlySpan<T> frames, int spacing, T counts)
    {
        T least = T.IfLess(default, counts, default, T.Of(float.PositiveInfinity)), counted = _counts[strip];
        for (int n = 0, row = (strip * _mostRows) + firstRow; (uint)n < (uint)frames.Length; n += spacing, row++)
        {
            _magnitudes[row] = T.LargerMagnitude(frames[n], least);
            counted += counts;
        }

        _counts[strip] = counted;
    }

    /// <summary>Ends the window and sets <see cref="WindowUv"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(int rows)
    {
        for (int strip = 0; strip < _counts.Span.Length; strip++)
        {
            ReadOnlySpan<T> magnitudes = _magnitudes.Span.Slice(strip * _mostRows, rows);
            T median = _startsFromLastWindow
                ? LaneStatistics.MedianNear(magnitudes, _counts[strip], ref _guessesUv[strip])
                : LaneStatistics.Median(magnitudes, _counts[strip]);
            _windowUv[strip] = T.IfLess(_counts[strip], T.Of(rows / 6), T.Of(float.NaN), T.Of(Gaussian.SdPerMedianMagnitude) * median);
            _counts[strip] = default;
        }
    }

    /// <summary>Sets a channel's estimate, after one more window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int channel, float sigmaUv)
    {
        _windowsLearnt[channel] = Math.Min(_windowsLearnt[channel] + 1, int.MaxValue - 1);
        SigmaUv.At(channel) = sigmaUv;
        Inverse.At(channel) = 1 / sigmaUv;
    }

    /// <summary>Counts the channel's windows from none again.</summary>
    public void Forget(int channel) => _windowsLearnt[channel] = 0;
}
