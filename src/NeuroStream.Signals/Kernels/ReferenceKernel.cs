using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>What a quiet hop's pass leaves behind: the last two frames of the reference, and the products of every fourth frame.</summary>
internal struct QuietSums<T>
    where T : unmanaged, ILanes<T>
{
    public T Before;
    public T Level;
    public T LevelLevel;
    public T OwnLevel;
    public T OwnOwn;
}

/// <summary>The passes that referencing makes over every hop.</summary>
internal static unsafe class ReferenceKernel
{
    /// <summary>Copies the values that are smaller than <paramref name="keptBelow"/>, with 0 for the others.</summary>
    /// <returns>How many values are larger than <paramref name="movesAbove"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Keep<T>(ReadOnlySpan<T> values, Span<T> kept, T keptBelow, T movesAbove)
        where T : unmanaged, ILanes<T>
    {
        T one = T.Of(1), moving = default;
        fixed (T* first = values, destination = kept[..values.Length])
        {
            T* from = first, to = destination, end = first + values.Length;
            for (; from + 2 <= end; from += 2, to += 2)
            {
                T a = from[0], b = from[1], sizeA = T.Abs(a), sizeB = T.Abs(b);
                to[0] = T.IfLess(sizeA, keptBelow, a, default);
                to[1] = T.IfLess(sizeB, keptBelow, b, default);
                moving += T.IfLess(movesAbove, sizeA, one, default) + T.IfLess(movesAbove, sizeB, one, default);
            }

            if (from < end)
            {
                *to = T.IfLess(T.Abs(*from), keptBelow, *from, default);
                moving += T.IfLess(movesAbove, T.Abs(*from), one, default);
            }
        }

        return moving;
    }

    /// <summary>
    /// Writes each frame of <paramref name="own"/> less the gain times the reference. That is the limited mean of the other channels,
    /// one frame earlier, and starts from the level in <paramref name="sums"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Subtract<T>(
        ReadOnlySpan<T> own, ReadOnlySpan<T> kept, ReadOnlySpan<float> totals, in T share, in T gain, float limit, Span<T> output, ref QuietSums<T> sums)
        where T : unmanaged, ILanes<T>
    {
        T high = T.Of(limit), low = T.Of(-limit), perOther = share, minusGain = default(T) - gain;
        T before = default, level = sums.Level, levelLevel = default, ownLevel = default, ownOwn = default;
        fixed (T* firstOwn = own[..totals.Length], firstKept = kept[..totals.Length], firstOutput = output[..totals.Length])
        fixed (float* firstTotal = totals)
        {
            T* x = firstOwn, mine = firstKept, y = firstOutput;
            float* total = firstTotal, end = firstTotal + totals.Length;
            while (total < end)
            {
                levelLevel = T.MulAdd(level, level, levelLevel);
                ownLevel = T.MulAdd(*x, level, ownLevel);
                ownOwn = T.MulAdd(*x, *x, ownOwn);
                for (float* stop = total + 4 < end ? total + 4 : end; total < stop; total++, x++, mine++, y++)
                {
                    *y = T.MulAdd(minusGain, level, *x);
                    before = level;
                    level = T.Max(low, T.Min(high, (T.Of(*total) - *mine) * perOther));
                }
            }
        }

        sums.Before = before;
        sums.Level = level;
        sums.LevelLevel = levelLevel;
        sums.OwnLevel = ownLevel;
        sums.OwnOwn = ownOwn;
    }
}
