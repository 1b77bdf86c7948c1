using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>A finite filter whose <paramref name="Head"/> has a tap on each frame, and whose <paramref name="Tail"/> then has one on every other.</summary>
internal readonly record struct FirTaps(float[] Head, float[] Tail)
{
    /// <summary>Frames from the first tap to the last.</summary>
    public int Reach { get; } = Tail.Length == 0 ? Head.Length - 1 : Head.Length + (2 * (Tail.Length - 1));
}

internal static unsafe class FirKernel
{
    /// <summary>output[n] = Σ weight × input[n + the tap's frame], added in the taps' order on every path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run<T>(in FirTaps taps, ReadOnlySpan<T> input, Span<T> output)
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(input.Length, output.Length + taps.Reach);
        fixed (T* source = input, destination = output)
        {
            T* x = source, y = destination, end = destination + output.Length;
            for (; y + 24 <= end; x += 24, y += 24)
            {
                if (taps.Head.Length > 0)
                {
                    Twelve<T, EveryFrame>(taps.Head, x, y, false);
                    Twelve<T, EveryFrame>(taps.Head, x + 12, y + 12, false);
                }

                if (taps.Tail.Length > 0)
                {
                    Twelve<T, EveryOther>(taps.Tail, x + taps.Head.Length, y, taps.Head.Length > 0);
                    Twelve<T, EveryOther>(taps.Tail, x + taps.Head.Length + 1, y + 1, taps.Head.Length > 0);
                }
            }

            for (; y + 4 <= end; x += 4, y += 4)
            {
                Four(taps, x, y);
            }

            for (; y < end; x++, y++)
            {
                *y = One(taps, x);
            }
        }
    }

    // Twelve independent sums keep both multipliers busy, each load serves three taps, and all fit the sixteen registers of AVX2.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Twelve<T, TStride>(ReadOnlySpan<float> taps, T* x, T* y, bool continues)
        where T : unmanaged, ILanes<T>
        where TStride : struct
    {
        int s = typeof(TStride) == typeof(EveryOther) ? 2 : 1, k = 0;
        T y0 = default, y1 = default, y2 = default, y3 = default, y4 = default, y5 = default;
        T y6 = default, y7 = default, y8 = default, y9 = default, y10 = default, y11 = default;
        if (continues)
        {
            (y0, y1, y2, y3, y4, y5) = (y[0], y[s], y[2 * s], y[3 * s], y[4 * s], y[5 * s]);
            (y6, y7, y8, y9, y10, y11) = (y[6 * s], y[7 * s], y[8 * s], y[9 * s], y[10 * s], y[11 * s]);
        }

        for (; k + 3 <= taps.Length; k += 3, x += 3 * s)
        {
            T a = T.Of(taps[k]), b = T.Of(taps[k + 1]), c = T.Of(taps[k + 2]), p = x[0], q = x[s], r = x[2 * s];
            y0 = Three(a, p, b, q, c, r, y0);
            y1 = Three(a, q, b, r, c, p = x[3 * s], y1);
            y2 = Three(a, r, b, p, c, q = x[4 * s], y2);
            y3 = Three(a, p, b, q, c, r = x[5 * s], y3);
            y4 = Three(a, q, b, r, c, p = x[6 * s], y4);
            y5 = Three(a, r, b, p, c, q = x[7 * s], y5);
            y6 = Three(a, p, b, q, c, r = x[8 * s], y6);
            y7 = Three(a, q, b, r, c, p = x[9 * s], y7);
            y8 = Three(a, r, b, p, c, q = x[10 * s], y8);
            y9 = Three(a, p, b, q, c, r = x[11 * s], y9);
            y10 = Three(a, q, b, r, c, p = x[12 * s], y10);
            y11 = Three(a, r, b, p, c, x[13 * s], y11);
        }

        for (; k < taps.Length; k++, x += s)
        {
            var a = T.Of(taps[k]);
            (y0, y1, y2) = (T.MulAdd(a, x[0], y0), T.MulAdd(a, x[s], y1), T.MulAdd(a, x[2 * s], y2));
            (y3, y4, y5) = (T.MulAdd(a, x[3 * s], y3), T.MulAdd(a, x[4 * s], y4), T.MulAdd(a, x[5 * s], y5));
            (y6, y7, y8) = (T.MulAdd(a, x[6 * s], y6), T.MulAdd(a, x[7 * s], y7), T.MulAdd(a, x[8 * s], y8));
            (y9, y10, y11) = (T.MulAdd(a, x[9 * s], y9), T.MulAdd(a, x[10 * s], y10), T.MulAdd(a, x[11 * s], y11));
        }

        (y[0], y[s], y[2 * s], y[3 * s], y[4 * s], y[5 * s]) = (y0, y1, y2, y3, y4, y5);
        (y[6 * s], y[7 * s], y[8 * s], y[9 * s], y[10 * s], y[11 * s]) = (y6, y7, y8, y9, y10, y11);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Three<T>(T a, T p, T b, T q, T c, T r, T sum)
        where T : unmanaged, ILanes<T> => T.MulAdd(c, r, T.MulAdd(b, q, T.MulAdd(a, p, sum)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Four<T>(in FirTaps taps, T* x, T* y)
        where T : unmanaged, ILanes<T>
    {
        T y0 = default, y1 = default, y2 = default, y3 = default;
        for (int stride = 1; stride <= 2; stride++)
        {
            foreach (float weight in stride == 1 ? taps.Head : taps.Tail)
            {
                var a = T.Of(weight);
                (y0, y1, y2, y3) = (T.MulAdd(a, x[0], y0), T.MulAdd(a, x[1], y1), T.MulAdd(a, x[2], y2), T.MulAdd(a, x[3], y3));
                x += stride;
            }
        }

        (y[0], y[1], y[2], y[3]) = (y0, y1, y2, y3);
    }

    private static T One<T>(in FirTaps taps, T* x)
        where T : unmanaged, ILanes<T>
    {
        T sum = default;
        for (int stride = 1; stride <= 2; stride++)
        {
            foreach (float weight in stride == 1 ? taps.Head : taps.Tail)
            {
                sum = T.MulAdd(T.Of(weight), *x, sum);
                x += stride;
            }
        }

        return sum;
    }

    private struct EveryFrame;

    private struct EveryOther;
}
