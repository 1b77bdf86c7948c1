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
        int n = 0;

        // Eight frames at a time share each weight's load, and do not wait on one another.
        for (; n + 8 <= signal.Length; n += 8)
        {
            T a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
            var frames = values[(n * Size)..];
            for (int row = 0; row < starts.Length; row++)
            {
                T weight = weights[row];
                var column = frames.Slice(starts[row], (7 * Size) + 1);
                T.AddProduct(ref a, weight, T.Of(column[0]));
                T.AddProduct(ref b, weight, T.Of(column[Size]));
                T.AddProduct(ref c, weight, T.Of(column[2 * Size]));
                T.AddProduct(ref d, weight, T.Of(column[3 * Size]));
                T.AddProduct(ref e, weight, T.Of(column[4 * Size]));
                T.AddProduct(ref f, weight, T.Of(column[5 * Size]));
                T.AddProduct(ref g, weight, T.Of(column[6 * Size]));
                T.AddProduct(ref h, weight, T.Of(column[7 * Size]));
            }

            var eight = signal.Slice(n, 8);
            eight[0] -= a;
            eight[1] -= b;
            eight[2] -= c;
            eight[3] -= d;
            eight[4] -= e;
            eight[5] -= f;
            eight[6] -= g;
            eight[7] -= h;
        }

        for (; n < signal.Length; n++)
        {
            T sum = default;
            for (int row = 0; row < starts.Length; row++)
            {
                T.AddProduct(ref sum, weights[row], T.Of(values[starts[row] + (n * Size)]));
            }

            signal[n] -= sum;
        }
    }
}
