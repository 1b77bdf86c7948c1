using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>One channel of a <see cref="Trace{T}"/>, by frames from some origin.</summary>
internal readonly unsafe ref struct ChannelView<T>(float* oldest, int origin, int end, int period, int overlap)
    where T : unmanaged, ILanes<T>
{
    public float this[int frame]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            int row = origin + frame;
            if ((uint)(end - 1 - row) >= (uint)period)
            {
                Bounds.Fail();
            }

            return *(float*)((T*)oldest + row + ((row >> 31) & period));
        }
    }

    /// <summary>
    /// A bit for each of up to 64 frames at which the signal peaks beyond a level, or else first passes it. This compares the floats'
    /// bits, which above 0 are in their order, and so needs no branch that noise could mislead.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong Firings(int from, int count, float level, Polarity polarity, bool atPeaks)
    {
        int flip = polarity == Polarity.Negative ? int.MinValue : 0, keep = polarity == Polarity.Both ? int.MaxValue : -1;
        T* first = Run(from - 1, count + 2), row = first + count;
        long least = BitConverter.SingleToInt32Bits(level);
        long next = (*(int*)(row + 1) ^ flip) & keep, size = (*(int*)row ^ flip) & keep;
        ulong firings = 0;
        while (--row >= first)
        {
            long before = (*(int*)row ^ flip) & keep;
            long negativeIfFiring = (least - size) & (atPeaks ? (before - size) & ~(size - next) : ~(least - before));
            firings = (2 * firings) + ((ulong)negativeIfFiring >> 63);
            next = size;
            size = before;
        }

        return firings;
    }

    /// <summary>How far every few frames reach below 0 and above it. <paramref name="to"/> is not among them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (float Depth, float Height) Extremes(int from, int to, int stride)
    {
        float lowest = 0, highest = 0;
        for (nint at = Start(from, to), stop = (nint)(origin + to) * sizeof(T); at < stop; at += stride * sizeof(T))
        {
            float value = Read(at);
            lowest = float.MinNative(lowest, value);
            highest = float.MaxNative(highest, value);
        }

        return (-lowest, highest);
    }

    /// <summary>Adds the magnitudes of those frames to a sum, each up to a cap, and counts them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddMagnitudes(int from, int to, int stride, float cap, ref float sum, ref int count)
    {
        for (nint at = Start(from, to), stop = (nint)(origin + to) * sizeof(T); at < stop; at += stride * sizeof(T))
        {
            sum += float.MinNative(Math.Abs(Read(at)), cap);
            count++;
        }
    }

    /// <returns>The largest magnitude among the values copied.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public float CopyTo(int from, Span<float> destination)
    {
        T* row = Run(from, destination.Length);
        float largest = 0, other = 0;
        for (int n = 0; n < destination.Length; n++, row++)
        {
            // Two maxima take turns, so that neither waits on itself.
            float value = destination[n] = *(float*)row;
            (largest, other) = (other, float.MaxNative(largest, Math.Abs(value)));
        }

        return float.MaxNative(largest, other);
    }

    /// <summary>Checks a stretch once, and gives the byte at which it starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private nint Start(int from, int to)
    {
        if (from < to && (origin + from < end - period || origin + to > end))
        {
            Bounds.Fail();
        }

        return (nint)(origin + from) * sizeof(T);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Read(nint at) => *(float*)((byte*)oldest + at + ((at >> 31) & ((nint)period * sizeof(T))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T* Run(int from, int count)
    {
        int row = origin + from;
        if (row < end - period || count < 0 || row + count > end || (row < 0 && row + count > overlap))
        {
            Bounds.Fail();
        }

        return (T*)oldest + row + ((row >> 31) & period);
    }
}
