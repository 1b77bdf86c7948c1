using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace NeuroStream.Signals.Kernels;

/// <summary>The running products of some pairs of channels. It learns them from a window of frames, which it stores channel by channel.</summary>
internal sealed class PairProducts(int channels, int rows)
{
    private readonly int _vectors = FixedWidth.VectorsFor(rows);
    private readonly Vector256<float>[] _columns = new Vector256<float>[channels * FixedWidth.VectorsFor(rows)];
    private readonly Dictionary<int, int> _numbers = [];
    private readonly SpanList<Pair> _pairs = new();

    public float this[int pair] => _pairs[pair].Product;

    /// <returns>The pair's number, which is the same for all who ask.</returns>
    public int Follow(int a, int b)
    {
        int key = (Math.Min(a, b) * channels) + Math.Max(a, b);
        if (_numbers.TryAdd(key, _pairs.Count))
        {
            _pairs.Add(new() { A = a, B = b });
        }

        return _numbers[key];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetRow(int row, ReadOnlySpan<float> frame)
    {
        var values = MemoryMarshal.Cast<Vector256<float>, float>(_columns.AsSpan());
        for (int channel = 0; channel < channels; channel++)
        {
            values[(channel * _vectors * Vector256<float>.Count) + row] = frame[channel];
        }
    }

    /// <param name="share">How much the window counts.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(float share)
    {
        foreach (ref var pair in _pairs.Span)
        {
            float product = FixedWidth.Dot(_columns.AsSpan(pair.A * _vectors, _vectors), _columns.AsSpan(pair.B * _vectors, _vectors));
            pair.Product += (product + 1e-9f - pair.Product) * share;
        }
    }

    private struct Pair
    {
        public int A;
        public int B;
        public float Product;
    }
}
