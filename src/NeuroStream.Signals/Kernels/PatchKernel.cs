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
                    T.AddProduct(ref a, T.Of(value[0]), column);
                    T.AddProduct(ref b, T.Of(value[1]), column);
                    T.AddProduct(ref c, T.Of(value[2]), column);
                    T.AddProduct(ref d, T.Of(value[3]), column);
                }

                T* entry = rows + (row * parts);
                entry[0] = T.MulAdd(T.Of(decay), entry[0], T.Of(weight) * a);
                entry[parts] = T.MulAdd(T.Of(decay), entry[parts], T.Of(weight) * b);
                entry[2 * parts] = T.MulAdd(T.Of(decay), entry[2 * parts], T.Of(weight) * c);
                entry[3 * parts] = T.MulAdd(T.Of(decay), entry[3 * parts], T.Of(weight) * d);
            }
        }
    }

    /// <summary>signal[n] −= Σ weights[row] × values[starts[row] + 16 n], added in the rows' order on every path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Subtract<T>(ReadOnlySpan<T> weights, ReadOnlySpan<float> values, ReadOnlySpan<int> starts, Span<T> signal)
        where T : unmanaged, ILanes<T>
    {
        weights = weights[..starts.Length];
        foreach (int start in starts)
        {
            if (start < 0 || start + ((signal.Length - 1) * Size) >= values.Length)
            {
                Bounds.Fail();
            }
        }

        fixed (float* first = values)
        fixed (T* destination = signal)
        {
            float* frames = first;
            T* y = destination, end = destination + signal.Length;

            // Twelve frames at a time share each weight's load, and do not wait on one another.
            for (; y + 12 <= end; y += 12, frames += 12 * Size)
            {
                Four<T> early = default, middle = default, late = default;
                for (int row = 0; row < starts.Length; row++)
                {
                    T weight = weights[row];
                    float* column = frames + starts[row];
                    early.Add(weight, column);
                    middle.Add(weight, column + (4 * Size));
                    late.Add(weight, column + (8 * Size));
                }

                early.SubtractFrom(y);
                middle.SubtractFrom(y + 4);
                late.SubtractFrom(y + 8);
            }

            for (; y + 4 <= end; y += 4, frames += 4 * Size)
            {
                Four<T> sums = default;
                for (int row = 0; row < starts.Length; row++)
                {
                    sums.Add(weights[row], frames + starts[row]);
                }

                sums.SubtractFrom(y);
            }

            for (; y < end; y++, frames += Size)
            {
                T sum = default;
                for (int row = 0; row < starts.Length; row++)
                {
                    T.AddProduct(ref sum, weights[row], T.Of(frames[starts[row]]));
                }

                *y -= sum;
            }
        }
    }

    /// <summary>The predictions for four frames in a row.</summary>
    private struct Four<T>
        where T : unmanaged, ILanes<T>
    {
        private T _y0, _y1, _y2, _y3;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(T weight, float* column)
        {
            T.AddProduct(ref _y0, weight, T.Of(column[0]));
            T.AddProduct(ref _y1, weight, T.Of(column[Size]));
            T.AddProduct(ref _y2, weight, T.Of(column[2 * Size]));
            T.AddProduct(ref _y3, weight, T.Of(column[3 * Size]));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void SubtractFrom(T* y)
        {
            y[0] -= _y0;
            y[1] -= _y1;
            y[2] -= _y2;
            y[3] -= _y3;
        }
    }
}
