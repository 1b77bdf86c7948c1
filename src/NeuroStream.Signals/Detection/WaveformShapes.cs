using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>A queue of waveforms less their means and scaled to unit length, so that a dot product is a correlation.</summary>
internal sealed class WaveformShapes(int frames, int capacity)
{
    private readonly int _vectors = FixedWidth.VectorsFor(frames);
    private readonly SpanList<Vector256<float>> _shapes = new(capacity * (1 + (frames / Vector256<float>.Count)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<float> waveform)
    {
        var shape = _shapes.Extend(_vectors);
        shape[^1] = default;
        float sum = 0;
        foreach (float value in waveform)
        {
            sum += value;
        }

        var values = MemoryMarshal.Cast<Vector256<float>, float>(shape);
        float mean = sum / waveform.Length;
        for (int n = 0; n < waveform.Length; n++)
        {
            values[n] = waveform[n] - mean;
        }

        float length = Math.Max(MathF.Sqrt(FixedWidth.Dot(shape, shape)), 1e-15f);
        foreach (ref var part in shape)
        {
            part /= length;
        }
    }

    public void RemoveFirst(int count) => _shapes.RemoveFirst(count * _vectors);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Correlation(int a, int b) => FixedWidth.Dot(_shapes.Span.Slice(a * _vectors, _vectors), _shapes.Span.Slice(b * _vectors, _vectors));
}
