using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NeuroStream.Signals.Kernels;

/// <summary>Sums and maxima along time. They use one width on every processor, so that they round alike. Padding is zeros.</summary>
internal static class FixedWidth
{
    public static int VectorsFor(int values) => (values + Vector256<float>.Count - 1) / Vector256<float>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Dot(ReadOnlySpan<Vector256<float>> a, ReadOnlySpan<Vector256<float>> b)
    {
        Vector256<float> sum = default;
        for (int n = 0; n < a.Length; n++)
        {
            sum += a[n] * b[n];
        }

        return Total(sum.GetLower() + sum.GetUpper());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Total(Vector128<float> lanes) => (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Largest(Vector128<float> lanes) => float.MaxNative(float.MaxNative(lanes[0], lanes[2]), float.MaxNative(lanes[1], lanes[3]));
}
