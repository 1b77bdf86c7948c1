using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>Statistics over frames, lane by lane. Each keeps several partial results, since one would wait on itself.</summary>
internal static unsafe class LaneStatistics
{
    /// <summary>2¹⁶, 2⁸ and so on: a search by these factors spans 2⁻³² to 2³², and ends within 1.1 %.</summary>
    private static ReadOnlySpan<float> Factors => [65536, 256, 16, 4, 2, 1.4142136f, 1.1892071f, 1.0905077f, 1.0442738f, 1.0218971f, 1.0108893f];

    /// <summary>The median of the <paramref name="count"/> smallest magnitudes, by bisection, which unlike a sort writes nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T Median<T>(ReadOnlySpan<T> magnitudes, T count)
        where T : unmanaged, ILanes<T>
    {
        T one = T.Of(1), guess = one, half = count * T.Of(0.5f);
        fixed (T* first = magnitudes)
        {
            foreach (float factor in Factors)
            {
                T a = default, b = default, c = default, d = default;
                T* row = first, end = first + magnitudes.Length;
                for (; row + 4 <= end; row += 4)
                {
                    a += T.IfLess(row[0], guess, one, default);
                    b += T.IfLess(row[1], guess, one, default);
                    c += T.IfLess(row[2], guess, one, default);
                    d += T.IfLess(row[3], guess, one, default);
                }

                for (; row < end; row++)
                {
                    a += T.IfLess(*row, guess, one, default);
                }

                T below = (a + b) + (c + d);
                guess *= T.IfLess(below, half, T.Of(factor), T.IfLess(half, below, T.Of(1 / factor), one));
            }
        }

        return guess;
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

    /// <summary>How far the frames reach below 0 and above it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (T Depth, T Height) Extremes<T>(ReadOnlySpan<T> frames)
        where T : unmanaged, ILanes<T> => (Reach(frames, Polarity.Negative), Reach(frames, Polarity.Positive));

    /// <summary>How far the frames reach from 0 in the given direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Reach<T>(ReadOnlySpan<T> frames, Polarity polarity)
        where T : unmanaged, ILanes<T>
    {
        T lowest = default, highest = default;
        fixed (T* first = frames)
        {
            T* row = first, end = first + frames.Length;
            for (; row + 4 <= end; row += 4)
            {
                lowest = T.Min(lowest, T.Min(T.Min(row[0], row[1]), T.Min(row[2], row[3])));
                if (polarity != Polarity.Negative)
                {
                    highest = T.Max(highest, T.Max(T.Max(row[0], row[1]), T.Max(row[2], row[3])));
                }
            }

            for (; row < end; row++)
            {
                (lowest, highest) = (T.Min(lowest, *row), T.Max(highest, *row));
            }
        }

        T depth = default(T) - lowest;
        return polarity == Polarity.Negative ? depth : polarity == Polarity.Positive ? highest : T.Max(depth, highest);
    }
}
