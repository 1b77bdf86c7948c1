using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

internal static unsafe class FirKernel
{
    /// <summary>output[n] = Σ taps[k] × input[n + k].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run<T>(ReadOnlySpan<float> taps, ReadOnlySpan<T> input, Span<T> output)
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(input.Length, output.Length + taps.Length - 1);
        fixed (T* source = input, destination = output)
        {
            int done = 0;
            for (; done + 12 <= output.Length; done += 12)
            {
                Twelve(taps, source + done, destination + done);
            }

            for (; done + 4 <= output.Length; done += 4)
            {
                Four(taps, source + done, destination + done);
            }

            for (; done < output.Length; done++)
            {
                T sum = default;
                for (int k = 0; k < taps.Length; k++)
                {
                    sum = T.MulAdd(T.Of(taps[k]), source[done + k], sum);
                }

                destination[done] = sum;
            }
        }
    }

    // Twelve independent sums keep both multipliers busy and still fit the sixteen registers of AVX2.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Twelve<T>(ReadOnlySpan<float> taps, T* x, T* y)
        where T : unmanaged, ILanes<T>
    {
        T y0 = default, y1 = default, y2 = default, y3 = default, y4 = default, y5 = default;
        T y6 = default, y7 = default, y8 = default, y9 = default, y10 = default, y11 = default;
        foreach (float value in taps)
        {
            var tap = T.Of(value);
            y0 = T.MulAdd(tap, x[0], y0);
            y1 = T.MulAdd(tap, x[1], y1);
            y2 = T.MulAdd(tap, x[2], y2);
            y3 = T.MulAdd(tap, x[3], y3);
            y4 = T.MulAdd(tap, x[4], y4);
            y5 = T.MulAdd(tap, x[5], y5);
            y6 = T.MulAdd(tap, x[6], y6);
            y7 = T.MulAdd(tap, x[7], y7);
            y8 = T.MulAdd(tap, x[8], y8);
            y9 = T.MulAdd(tap, x[9], y9);
            y10 = T.MulAdd(tap, x[10], y10);
            y11 = T.MulAdd(tap, x[11], y11);
            x++;
        }

        (y[0], y[1], y[2], y[3], y[4], y[5]) = (y0, y1, y2, y3, y4, y5);
        (y[6], y[7], y[8], y[9], y[10], y[11]) = (y6, y7, y8, y9, y10, y11);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Four<T>(ReadOnlySpan<float> taps, T* x, T* y)
        where T : unmanaged, ILanes<T>
    {
        T y0 = default, y1 = default, y2 = default, y3 = default;
        foreach (float value in taps)
        {
            var tap = T.Of(value);
            y0 = T.MulAdd(tap, x[0], y0);
            y1 = T.MulAdd(tap, x[1], y1);
            y2 = T.MulAdd(tap, x[2], y2);
            y3 = T.MulAdd(tap, x[3], y3);
            x++;
        }

        (y[0], y[1], y[2], y[3]) = (y0, y1, y2, y3);
    }
}
