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

/// <summary>The passes that referencing makes over every hop. What is kept is laid out as <see cref="PatchFrames{T}.Strip"/> says.</summary>
internal static unsafe class ReferenceKernel
{
    /// <summary>Copies the values that are smaller than <paramref name="keptBelow"/>, with 0 for the others.</summary>
    /// <returns>How many values are larger than <paramref name="movesAbove"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Keep<T>(ReadOnlySpan<T> values, Span<T> kept, T keptBelow, T movesAbove)
        where T : unmanaged, ILanes<T>
    {
        int apart = PatchFrames<T>.StripsPerPatch;
        T moving = default;
        fixed (T* first = values, destination = kept[..(((values.Length - 1) * apart) + 1)])
        {
            T* from = first, to = destination, end = first + values.Length;
            for (T* lastFour = end - 4; from <= lastFour; from += 4, to += 4 * apart)
            {
                T a = from[0], b = from[1], c = from[2], d = from[3];
                T sizeA = T.Abs(a), sizeB = T.Abs(b), sizeC = T.Abs(c), sizeD = T.Abs(d);
                to[0] = T.IfLess(sizeA, keptBelow, a, default);
                to[apart] = T.IfLess(sizeB, keptBelow, b, default);
                to[2 * apart] = T.IfLess(sizeC, keptBelow, c, default);
                to[3 * apart] = T.IfLess(sizeD, keptBelow, d, default);
                moving = T.TallyIfLess(T.TallyIfLess(moving, movesAbove, sizeA), movesAbove, sizeB);
                moving = T.TallyIfLess(T.TallyIfLess(moving, movesAbove, sizeC), movesAbove, sizeD);
            }

            for (; from < end; from++, to += apart)
            {
                *to = T.IfLess(T.Abs(*from), keptBelow, *from, default);
                moving = T.TallyIfLess(moving, movesAbove, T.Abs(*from));
            }
        }

        return T.Counted(moving);
    }

    /// <summary>
    /// Writes each frame of <paramref name="own"/> less the gain times the reference. That is the limited mean of the other channels,
    /// one frame earlier, and starts from the level in <paramref name="sums"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Subtract<T>(
        ReadOnlySpan<T> own, ReadOnlySpan<T> kept, ReadOnlySpan<float> totals, T share, T gain, float limit, Span<T> output, ref QuietSums<T> sums)
        where T : unmanaged, ILanes<T>
    {
        int apart = PatchFrames<T>.StripsPerPatch;
        T high = T.Of(limit), low = T.Of(-limit), minusGain = default(T) - gain;
        T before = default, level = sums.Level, levelLevel = default, ownLevel = default, ownOwn = default;
        fixed (T* firstOwn = own[..totals.Length], firstKept = kept[..(((totals.Length - 1) * apart) + 1)], firstOutput = output[..totals.Length])
        fixed (float* firstTotal = totals)
        {
            T* x = firstOwn, mine = firstKept, y = firstOutput;
            for (float* total = firstTotal, end = firstTotal + totals.Length; total < end; total += 4, x += 4, mine += 4 * apart, y += 4)
            {
                T first = *x;
                T.AddProduct(ref levelLevel, level, level);
                T.AddProduct(ref ownLevel, first, level);
                T.AddProduct(ref ownOwn, first, first);
                if (total + 4 <= end)
                {
                    y[0] = T.MulAdd(minusGain, level, first);
                    y[1] = T.MulAdd(minusGain, Mean(total[0], mine[0], share, low, high), x[1]);
                    y[2] = T.MulAdd(minusGain, Mean(total[1], mine[apart], share, low, high), x[2]);
                    before = Mean(total[2], mine[2 * apart], share, low, high);
                    y[3] = T.MulAdd(minusGain, before, x[3]);
                    level = Mean(total[3], mine[3 * apart], share, low, high);
                    continue;
                }

                for (int n = 0; total + n < end; n++)
                {
                    y[n] = T.MulAdd(minusGain, level, x[n]);
                    before = level;
                    level = Mean(total[n], mine[n * apart], share, low, high);
                }
            }
        }

        sums.Before = before;
        sums.Level = level;
        sums.LevelLevel = levelLevel;
        sums.OwnLevel = ownLevel;
        sums.OwnOwn = ownOwn;
    }

    /// <summary>The limited mean of the other channels in one frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Mean<T>(float total, T own, T share, T low, T high)
        where T : unmanaged, ILanes<T> => T.Max(low, T.Min(high, (T.Of(total) - own) * share));
}
