using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>Learns and applies the prediction of a patch of 16 channels from 16 others.</summary>
internal static unsafe class PatchKernel
{
    private const int Size = VectorWidths.PatchChannels;

    /// <summary>Blends into each of a matrix's 16 rows the products of one value of each frame with one strip of each frame.</summary>
    /// <param name="matrix">Rows of a patch's width, from the strip that changes.</param>
    /// <param name="values">Frames of 16 values.</param>
    /// <param name="strips">Frames of a patch's width, from that strip.</param>
    /// <param name="frames">How many there are, and every how many is taken.</param>
    /// <param name="decay">The weight of what the matrix held.</param>
    /// <param name="weight">The weight of each product.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProducts<T>(
        Span<T> matrix, ReadOnlySpan<float> values, ReadOnlySpan<T> strips, (int Count, int Stride) frames, float decay, float weight)
        where T : unmanaged, ILanes<T>
    {
        int parts = Size / T.Count;
        fixed (T* rows = matrix[..(((Size - 1) * parts) + 1)], columns = strips[..(((frames.Count - 1) * parts) + 1)])
        fixed (float* first = values[..(frames.Count * Size)])
        {
            for (int row = 0; row < Size; row += 4)
            {
                // The start keeps decaying sums out of the denormal range.
                T a = T.Of(1e-12f), b = a, c = a, d = a;
                for (int n = 0; n < frames.Count; n += frames.Stride)
                {
                    T column = columns[n * parts];
                    float* value = first + (n * Size) + row;
                    a = T.MulAdd(T.Of(value[0]), column, a);
                    b = T.MulAdd(T.Of(value[1]), column, b);
                    c = T.MulAdd(T.Of(value[2]), column, c);
                    d = T.MulAdd(T.Of(value[3]), column, d);
                }

                T* entry = rows + (row * parts);
                entry[0] = T.MulAdd(T.Of(decay), entry[0], T.Of(weight) * a);
                entry[parts] = T.MulAdd(T.Of(decay), entry[parts], T.Of(weight) * b);
                entry[2 * parts] = T.MulAdd(T.Of(decay), entry[2 * parts], T.Of(weight) * c);
                entry[3 * parts] = T.MulAdd(T.Of(decay), entry[3 * parts], T.Of(weight) * d);
            }
        }
    }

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
