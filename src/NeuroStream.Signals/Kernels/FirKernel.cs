using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>A finite filter.</summary>
/// <param name="Head">Has a tap on each frame.</param>
/// <param name="Tail">Follows it, with a tap every few frames.</param>
/// <param name="TailStride">How many: 2 or 3.</param>
internal readonly record struct FirTaps(float[] Head, float[] Tail, int TailStride = 2)
{
    /// <summary>Frames from the first tap to the last.</summary>
    public int Reach { get; } = Tail.Length == 0 ? Head.Length - 1 : Head.Length + (TailStride * (Tail.Length - 1));

    /// <summary>With a tap on every frame.</summary>
    public static FirTaps Whole(double[] taps) => new(Array.ConvertAll(taps, tap => (float)tap), []);
}

internal static unsafe class FirKernel
{
    /// <summary>output[n] = Σ weight × input[n + the tap's frame], added in the taps' order on every path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run<T>(in FirTaps taps, ReadOnlySpan<T> input, Span<T> output)
        where T : unmanaged, ILanes<T>
    {
        fixed (T* source = input[..(output.Length + taps.Reach)], destination = output)
        fixed (float* head = taps.Head, tail = taps.Tail)
        {
            T* x = source, y = destination, end = destination + output.Length;
            for (; y + 12 <= end; x += 12, y += 12)
            {
                Twelve<T> sums = default;
                sums.AddHead(head, head + taps.Head.Length, x);
                if (taps.TailStride == 2)
                {
                    sums.AddEverySecond(tail, tail + taps.Tail.Length, x + taps.Head.Length);
                }
                else
                {
                    sums.AddEveryThird(tail, tail + taps.Tail.Length, x + taps.Head.Length);
                }

                sums.Store(y);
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Four<T>(in FirTaps taps, T* x, T* y)
        where T : unmanaged, ILanes<T>
    {
        T y0 = default, y1 = default, y2 = default, y3 = default;
        foreach (int stride in (ReadOnlySpan<int>)[1, taps.TailStride])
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
        foreach (int stride in (ReadOnlySpan<int>)[1, taps.TailStride])
        {
            foreach (float weight in stride == 1 ? taps.Head : taps.Tail)
            {
                sum = T.MulAdd(T.Of(weight), *x, sum);
                x += stride;
            }
        }

        return sum;
    }

    /// <summary>
    /// The sums for twelve frames in a row. So many keep both multipliers busy, and each load serves two taps. That takes 15 of the
    /// 16 registers of AVX2.
    /// </summary>
    private struct Twelve<T>
        where T : unmanaged, ILanes<T>
    {
        private T _y0, _y1, _y2, _y3, _y4, _y5, _y6, _y7, _y8, _y9, _y10, _y11;

        /// <summary>Adds taps that lie a frame apart.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddHead(float* tap, float* end, T* x)
        {
            for (; tap + 2 <= end; tap += 2, x += 2)
            {
                T a = T.Of(tap[0]), b = T.Of(tap[1]);
                T.AddProduct(ref _y0, a, x[0]);
                Feed(x[1], b, ref _y0, a, ref _y1);
                Feed(x[2], b, ref _y1, a, ref _y2);
                Feed(x[3], b, ref _y2, a, ref _y3);
                Feed(x[4], b, ref _y3, a, ref _y4);
                Feed(x[5], b, ref _y4, a, ref _y5);
                Feed(x[6], b, ref _y5, a, ref _y6);
                Feed(x[7], b, ref _y6, a, ref _y7);
                Feed(x[8], b, ref _y7, a, ref _y8);
                Feed(x[9], b, ref _y8, a, ref _y9);
                Feed(x[10], b, ref _y9, a, ref _y10);
                Feed(x[11], b, ref _y10, a, ref _y11);
                T.AddProduct(ref _y11, b, x[12]);
            }

            if (tap < end)
            {
                Add(T.Of(*tap), x);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddEverySecond(float* tap, float* end, T* x)
        {
            for (; tap + 2 <= end; tap += 2, x += 4)
            {
                T a = T.Of(tap[0]), b = T.Of(tap[1]);
                T.AddProduct(ref _y0, a, x[0]);
                T.AddProduct(ref _y1, a, x[1]);
                Feed(x[2], b, ref _y0, a, ref _y2);
                Feed(x[3], b, ref _y1, a, ref _y3);
                Feed(x[4], b, ref _y2, a, ref _y4);
                Feed(x[5], b, ref _y3, a, ref _y5);
                Feed(x[6], b, ref _y4, a, ref _y6);
                Feed(x[7], b, ref _y5, a, ref _y7);
                Feed(x[8], b, ref _y6, a, ref _y8);
                Feed(x[9], b, ref _y7, a, ref _y9);
                Feed(x[10], b, ref _y8, a, ref _y10);
                Feed(x[11], b, ref _y9, a, ref _y11);
                T.AddProduct(ref _y10, b, x[12]);
                T.AddProduct(ref _y11, b, x[13]);
            }

            if (tap < end)
            {
                Add(T.Of(*tap), x);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddEveryThird(float* tap, float* end, T* x)
        {
            for (; tap + 2 <= end; tap += 2, x += 6)
            {
                T a = T.Of(tap[0]), b = T.Of(tap[1]);
                T.AddProduct(ref _y0, a, x[0]);
                T.AddProduct(ref _y1, a, x[1]);
                T.AddProduct(ref _y2, a, x[2]);
                Feed(x[3], b, ref _y0, a, ref _y3);
                Feed(x[4], b, ref _y1, a, ref _y4);
                Feed(x[5], b, ref _y2, a, ref _y5);
                Feed(x[6], b, ref _y3, a, ref _y6);
                Feed(x[7], b, ref _y4, a, ref _y7);
                Feed(x[8], b, ref _y5, a, ref _y8);
                Feed(x[9], b, ref _y6, a, ref _y9);
                Feed(x[10], b, ref _y7, a, ref _y10);
                Feed(x[11], b, ref _y8, a, ref _y11);
                T.AddProduct(ref _y9, b, x[12]);
                T.AddProduct(ref _y10, b, x[13]);
                T.AddProduct(ref _y11, b, x[14]);
            }

            if (tap < end)
            {
                Add(T.Of(*tap), x);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(T* y)
        {
            y[0] = _y0;
            y[1] = _y1;
            y[2] = _y2;
            y[3] = _y3;
            y[4] = _y4;
            y[5] = _y5;
            y[6] = _y6;
            y[7] = _y7;
            y[8] = _y8;
            y[9] = _y9;
            y[10] = _y10;
            y[11] = _y11;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Feed(T value, in T laterTap, ref T earlierSum, in T tap, ref T sum)
        {
            T.AddProduct(ref earlierSum, laterTap, value);
            T.AddProduct(ref sum, tap, value);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Add(T tap, T* x)
        {
            T.AddProduct(ref _y0, tap, x[0]);
            T.AddProduct(ref _y1, tap, x[1]);
            T.AddProduct(ref _y2, tap, x[2]);
            T.AddProduct(ref _y3, tap, x[3]);
            T.AddProduct(ref _y4, tap, x[4]);
            T.AddProduct(ref _y5, tap, x[5]);
            T.AddProduct(ref _y6, tap, x[6]);
            T.AddProduct(ref _y7, tap, x[7]);
            T.AddProduct(ref _y8, tap, x[8]);
            T.AddProduct(ref _y9, tap, x[9]);
            T.AddProduct(ref _y10, tap, x[10]);
            T.AddProduct(ref _y11, tap, x[11]);
        }
    }
}
