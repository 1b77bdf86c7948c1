using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>Statistics over frames, lane by lane. Each keeps several partial results, since one would wait on itself.</summary>
internal static unsafe class LaneStatistics
{
    /// <summary>2¹⁶, 2⁸ and so on: a search by these factors spans 2⁻³² to 2³², and ends within 1.1 %.</summary>
    private static readonly float[] s_factors = [65536, 256, 16, 4, 2, 1.4142136f, 1.1892071f, 1.0905077f, 1.0442738f, 1.0218971f, 1.0108893f];

    /// <summary>The median of the <paramref name="count"/> smallest magnitudes, by bisection, which unlike a sort writes nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Median<T>(ReadOnlySpan<T> magnitudes, in T count)
        where T : unmanaged, ILanes<T> => Bisect(magnitudes, count, T.Of(1), s_factors);

    /// <summary>The same within 2.2 %, in half the time where it lies within a factor of 2 of the last one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T MedianNear<T>(ReadOnlySpan<T> magnitudes, in T count, in T last)
        where T : unmanaged, ILanes<T>
    {
        T median = Bisect(magnitudes, count, last, s_factors.AsSpan(5..^1));

        // A search that went the same way at every step may not have arrived. Nor has one that had no last median to start from.
        T farOff = T.Max(median, last) - (T.Of(1.9f) * T.Min(median, last));
        bool isNear = T.LessBits(farOff, default) == T.LessBits(default, T.Of(1));
        return isNear ? median : T.IfLess(farOff, default, median, Median(magnitudes, count));
    }

    /// <summary>The sum of the frames, each times its weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Weigh<T>(ReadOnlySpan<T> frames, ReadOnlySpan<float> weights)
        where T : unmanaged, ILanes<T>
    {
        T a = default, b = default, c = default, d = default;
        fixed (T* first = frames[..weights.Length])
        fixed (float* firstWeight = weights)
        {
            T* row = first, end = first + weights.Length;
            float* weight = firstWeight;
            for (T* lastFour = end - 4; row <= lastFour; row += 4, weight += 4)
            {
                T.AddProduct(ref a, T.Of(weight[0]), row[0]);
                T.AddProduct(ref b, T.Of(weight[1]), row[1]);
                T.AddProduct(ref c, T.Of(weight[2]), row[2]);
                T.AddProduct(ref d, T.Of(weight[3]), row[3]);
            }

            for (; row < end; row++, weight++)
            {
                T.AddProduct(ref a, T.Of(*weight), *row);
            }
        }

        return (a + b) + (c + d);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T TotalMagnitude<T>(ReadOnlySpan<T> frames)
        where T : unmanaged, ILanes<T>
    {
        T even = default, odd = default;
        int n = 0;
        for (; n + 2 <= frames.Length; n += 2)
        {
            even += T.Abs(frames[n]);
            odd += T.Abs(frames[n + 1]);
        }

        return even + (n < frames.Length ? odd + T.Abs(frames[n]) : odd);
    }

    /// <summary>How far the frames reach below 0 and above it, and the sum of their magnitudes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Summarise<T>(ReadOnlySpan<T> frames, out T depth, out T height, out T total)
        where T : unmanaged, ILanes<T>
    {
        T lowest = default, highest = default, sum = default;
        fixed (T* first = frames)
        {
            T* row = first, end = first + frames.Length;
            for (T* lastFour = end - 4; row <= lastFour; row += 4)
            {
                T a = row[0], b = row[1], c = row[2], d = row[3];
                lowest = T.Min(lowest, T.Min(T.Min(a, b), T.Min(c, d)));
                highest = T.Max(highest, T.Max(T.Max(a, b), T.Max(c, d)));
                sum += (T.Abs(a) + T.Abs(b)) + (T.Abs(c) + T.Abs(d));
            }

            for (; row < end; row++)
            {
                lowest = T.Min(lowest, *row);
                highest = T.Max(highest, *row);
                sum += T.Abs(*row);
            }
        }

        depth = default(T) - lowest;
        height = highest;
        total = sum;
    }

    /// <summary>The largest magnitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Peak<T>(ReadOnlySpan<T> frames)
        where T : unmanaged, ILanes<T>
    {
        T peak = default;
        fixed (T* first = frames)
        {
            T* row = first, end = first + frames.Length;
            for (T* lastFour = end - 4; row <= lastFour; row += 4)
            {
                peak = T.Max(peak, T.Max(T.LargerMagnitude(row[0], row[1]), T.LargerMagnitude(row[2], row[3])));
            }

            for (; row < end; row++)
            {
                peak = T.LargerMagnitude(peak, *row);
            }
        }

        return peak;
    }

    /// <summary>How far the frames reach from 0 in the given direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Reach<T>(ReadOnlySpan<T> frames, Polarity polarity)
        where T : unmanaged, ILanes<T>
    {
        T lowest = default, highest = default;
        fixed (T* first = frames)
        {
            T* row = first, end = first + frames.Length;
            for (T* lastFour = end - 4; row <= lastFour; row += 4)
            {
                T a = row[0], b = row[1], c = row[2], d = row[3];
                lowest = T.Min(lowest, T.Min(T.Min(a, b), T.Min(c, d)));
                highest = T.Max(highest, T.Max(T.Max(a, b), T.Max(c, d)));
            }

            for (; row < end; row++)
            {
                lowest = T.Min(lowest, *row);
                highest = T.Max(highest, *row);
            }
        }

        T depth = default(T) - lowest;
        return polarity == Polarity.Negative ? depth : polarity == Polarity.Positive ? highest : T.Max(depth, highest);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Bisect<T>(ReadOnlySpan<T> magnitudes, in T count, in T start, ReadOnlySpan<float> factors)
        where T : unmanaged, ILanes<T>
    {
        T one = T.Of(1), guess = start, half = count * T.Of(0.5f);
        fixed (T* first = magnitudes)
        {
            foreach (float factor in factors)
            {
                T a = default, b = default, c = default, d = default;
                T* row = first, end = first + magnitudes.Length;
                for (T* lastFour = end - 4; row <= lastFour; row += 4)
                {
                    a = T.TallyIfLess(a, row[0], guess);
                    b = T.TallyIfLess(b, row[1], guess);
                    c = T.TallyIfLess(c, row[2], guess);
                    d = T.TallyIfLess(d, row[3], guess);
                }

                for (; row < end; row++)
                {
                    a = T.TallyIfLess(a, *row, guess);
                }

                T below = (T.Counted(a) + T.Counted(b)) + (T.Counted(c) + T.Counted(d));
                guess *= T.IfLess(below, half, T.Of(factor), T.IfLess(half, below, T.Of(1 / factor), one));
            }
        }

        return guess;
    }
}
