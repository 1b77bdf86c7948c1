using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace NeuroStream.Signals.Kernels;

/// <summary>Some frames, stored channel by channel, for products between any two channels.</summary>
internal sealed class FrameColumns(int channels, int rows)
{
    private readonly int _vectors = FixedWidth.VectorsFor(rows);
    private readonly Vector256<float>[] _columns = new Vector256<float>[channels * FixedWidth.VectorsFor(rows)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetRow(int row, ReadOnlySpan<float> frame)
    {
        var values = MemoryMarshal.Cast<Vector256<float>, float>(_columns.AsSpan());
        for (int channel = 0; channel < channels; channel++)
        {
            values[(channel * _vectors * Vector256<float>.Count) + row] = frame[channel];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Dot(int a, int b) => FixedWidth.Dot(_columns.AsSpan(a * _vectors, _vectors), _columns.AsSpan(b * _vectors, _vectors));
}
