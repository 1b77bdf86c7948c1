using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

internal static unsafe class PredictionKernel
{
    /// <summary>signal[n] −= Σ weights[row] × values[starts[row] + n × stride], added in the rows' order on every path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Subtract<T>(ReadOnlySpan<T> weights, ReadOnlySpan<float> values, ReadOnlySpan<int> starts, int stride, Span<T> signal)
        where T : unmanaged, ILanes<T>
    {
        weights = weights[..starts.Length];
        foreach (int start in starts)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)(start + ((signal.Length - 1) * stride)), (uint)values.Length);
        }

        fixed (float* first = values)
        {
            // Four frames at a time share each weight's load, and do not wait on one another.
            int n = 0;
            for (; n + 4 <= signal.Length; n += 4)
            {
                T a = default, b = default, c = default, d = default;
                float* frame = first + (n * stride);
                for (int row = 0; row < starts.Length; row++)
                {
                    T weight = weights[row];
                    float* at = frame + starts[row];
                    a = T.MulAdd(weight, T.Of(at[0]), a);
                    b = T.MulAdd(weight, T.Of(at[stride]), b);
                    c = T.MulAdd(weight, T.Of(at[2 * stride]), c);
                    d = T.MulAdd(weight, T.Of(at[3 * stride]), d);
                }

                signal[n] -= a;
                signal[n + 1] -= b;
                signal[n + 2] -= c;
                signal[n + 3] -= d;
            }

            for (; n < signal.Length; n++)
            {
                T sum = default;
                for (int row = 0; row < starts.Length; row++)
                {
                    sum = T.MulAdd(weights[row], T.Of(first[starts[row] + (n * stride)]), sum);
                }

                signal[n] -= sum;
            }
        }
    }
}
