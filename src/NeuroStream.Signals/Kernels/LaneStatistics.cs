using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>Statistics over frames, lane by lane. Each keeps several partial results, since one would wait on itself.</summary>
internal static unsafe class LaneStatistics
{
    /// <summary>2¹⁶, 2⁸ and so on: a search by these factors spans 2⁻³² to 2³², and ends within 1.1 %.</summary>
    private static readonly float[] s_factors = [65536, 256, 16, 4, 2, 1.4142136f, 1.1892071f, 1.0905077f, 1.0442738f, 1.0218971f, 1.0108893f];

    /// <summary>The median of the <paramref name="count"/> smallest magnitudes, by bisection, which unlike a sort writes nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T Median<T>(ReadOnlySpan<T> magnitudes, in T count)
        where T : unmanaged, ILanes<T>
    {
        T one = T.Of(1), guess = one, half = count * T.Of(0.5f);
        foreach (float factor in s_factors)
        {
            T below = CountBelow(magnitudes, guess);
            guess *= T.IfLess(below, half, T.Of(factor), T.IfLess(half, below, T.Of(1 / factor), one));
        }

        return guess;
    }

    /// <summary>
    /// The same in one pass, where about half of them lie below a guess. The share that does says how far off the guess is, since
    /// around their median the magnitudes of any noise are spread much as a Gaussian's are.
    /// </summary>
    /// <param name="magnitudes">Infinite where they do not count.</param>
    /// <param name="count">How many do.</param>
    /// <param name="guess">Is moved on for the next call.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T MedianNear<T>(ReadOnlySpan<T> magnitudes, in T count, ref T guess)
        where T : unmanaged, ILanes<T>
    {
        T share = T.Of(1) / T.Max(count, T.Of(1));
        T over = (CountBelow(magnitudes, guess) - (count * T.Of(0.5f))) * share;

        // The series of Φ⁻¹(3/4 + over / 2) / Φ⁻¹(3/4).
        T ratio = T.MulAdd(over, T.MulAdd(over, T.MulAdd(over, T.Of(1.84f), T.Of(1.238f)), T.Of(2.333f)), T.Of(1));

        // Dividing by a ratio that chance scatters would give more on average than a sort does.
        T median = guess / (ratio * T.MulAdd(T.Of(0.75f), share, T.Of(1)));
        T off = T.Abs(over), farthest = T.Of(0.18f);
        T next = (guess + median) * T.Of(0.5f);
        if (T.LessBits(farthest, off) != 0)
        {
            median = T.IfLess(farthest, off, Median(magnitudes, count), median);
            next = T.IfLess(farthest, off, median, next);
        }

        guess = next;
        return median;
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
        if (polarity == Polarity.Both)
        {
            return Peak(frames);
        }

        T sign = T.Of(polarity == Polarity.Negative ? -1 : 1), reach = default;
        fixed (T* first = frames)
        {
            T* row = first, end = first + frames.Length;
            for (T* lastFour = end - 4; row <= lastFour; row += 4)
            {
                reach = T.Max(reach, T.Max(T.Max(sign * row[0], sign * row[1]), T.Max(sign * row[2], sign * row[3])));
            }

            for (; row < end; row++)
            {
                reach = T.Max(reach, sign * *row);
            }
        }

        return reach;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T CountBelow<T>(ReadOnlySpan<T> values, T limit)
        where T : unmanaged, ILanes<T>
    {
        T a = default, b = default, c = default, d = default;
        fixed (T* first = values)
        {
            T* row = first, end = first + values.Length;
            for (T* lastFour = end - 4; row <= lastFour; row += 4)
            {
                a = T.TallyIfLess(a, row[0], limit);
                b = T.TallyIfLess(b, row[1], limit);
                c = T.TallyIfLess(c, row[2], limit);
                d = T.TallyIfLess(d, row[3], limit);
            }

            for (; row < end; row++)
            {
                a = T.TallyIfLess(a, *row, limit);
            }
        }

        return (T.Counted(a) + T.Counted(b)) + (T.Counted(c) + T.Counted(d));
    }
}
