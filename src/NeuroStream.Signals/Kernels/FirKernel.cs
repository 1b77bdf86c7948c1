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
        fixed (float* head = taps.Head, tail = taps.Tail)
        {
            T* x = source, y = destination, end = destination + output.Length;
            for (; y + 24 <= end; x += 24, y += 24)
            {
                if (taps.Head.Length > 0)
                {
                    Twelve<T, EveryFrame>(head, head + taps.Head.Length, x, y, false);
                    Twelve<T, EveryFrame>(head, head + taps.Head.Length, x + 12, y + 12, false);
                }

                if (taps.Tail.Length > 0)
                {
                    Twelve<T, EveryOther>(tail, tail + taps.Tail.Length, x + taps.Head.Length, y, taps.Head.Length > 0);
                    Twelve<T, EveryOther>(tail, tail + taps.Tail.Length, x + taps.Head.Length + 1, y + 1, taps.Head.Length > 0);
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

    // Twelve independent sums keep both multipliers busy, and each load serves two taps. That takes 15 of the 16 registers of AVX2.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Twelve<T, TStride>(float* tap, float* end, T* x, T* y, bool continues)
        where T : unmanaged, ILanes<T>
        where TStride : struct
    {
        int s = typeof(TStride) == typeof(EveryOther) ? 2 : 1;
        T y0 = default, y1 = default, y2 = default, y3 = default, y4 = default, y5 = default;
        T y6 = default, y7 = default, y8 = default, y9 = default, y10 = default, y11 = default;
        if (continues)
        {
            (y0, y1, y2, y3, y4, y5) = (y[0], y[s], y[2 * s], y[3 * s], y[4 * s], y[5 * s]);
            (y6, y7, y8, y9, y10, y11) = (y[6 * s], y[7 * s], y[8 * s], y[9 * s], y[10 * s], y[11 * s]);
        }

        for (; tap + 2 <= end; tap += 2, x += 2 * s)
        {
            T a = T.Of(tap[0]), b = T.Of(tap[1]);
            y0 = T.MulAdd(a, x[0], y0);
            Feed(x[s], b, ref y0, a, ref y1);
            Feed(x[2 * s], b, ref y1, a, ref y2);
            Feed(x[3 * s], b, ref y2, a, ref y3);
            Feed(x[4 * s], b, ref y3, a, ref y4);
            Feed(x[5 * s], b, ref y4, a, ref y5);
            Feed(x[6 * s], b, ref y5, a, ref y6);
            Feed(x[7 * s], b, ref y6, a, ref y7);
            Feed(x[8 * s], b, ref y7, a, ref y8);
            Feed(x[9 * s], b, ref y8, a, ref y9);
            Feed(x[10 * s], b, ref y9, a, ref y10);
            Feed(x[11 * s], b, ref y10, a, ref y11);
            y11 = T.MulAdd(b, x[12 * s], y11);
        }

        if (tap < end)
        {
            var a = T.Of(*tap);
            (y0, y1, y2) = (T.MulAdd(a, x[0], y0), T.MulAdd(a, x[s], y1), T.MulAdd(a, x[2 * s], y2));
            (y3, y4, y5) = (T.MulAdd(a, x[3 * s], y3), T.MulAdd(a, x[4 * s], y4), T.MulAdd(a, x[5 * s], y5));
            (y6, y7, y8) = (T.MulAdd(a, x[6 * s], y6), T.MulAdd(a, x[7 * s], y7), T.MulAdd(a, x[8 * s], y8));
            (y9, y10, y11) = (T.MulAdd(a, x[9 * s], y9), T.MulAdd(a, x[10 * s], y10), T.MulAdd(a, x[11 * s], y11));
        }

        (y[0], y[s], y[2 * s], y[3 * s], y[4 * s], y[5 * s]) = (y0, y1, y2, y3, y4, y5);
        (y[6 * s], y[7 * s], y[8 * s], y[9 * s], y[10 * s], y[11 * s]) = (y6, y7, y8, y9, y10, y11);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Feed<T>(T value, in T laterTap, ref T earlierSum, in T tap, ref T sum)
        where T : unmanaged, ILanes<T>
    {
        earlierSum = T.MulAdd(laterTap, value, earlierSum);
        sum = T.MulAdd(tap, value, sum);
    }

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
