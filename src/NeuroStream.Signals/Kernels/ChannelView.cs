using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NeuroStream.Signals.Kernels;

/// <summary>One channel of a <see cref="Trace{T}"/>, by frames from some origin.</summary>
/// <remarks>Stretches are read four frames at a time, with no branch that noise could mislead.</remarks>
internal readonly unsafe ref struct ChannelView<T>(float* oldest, int origin, int end, int period, int overlap)
    where T : unmanaged, ILanes<T>
{
    /// <summary>With a frame either side, they fit the bits of one word.</summary>
    public const int MostFirings = 60;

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

    /// <summary>Every few frames of a stretch. The last four may reach past <paramref name="to"/>, and the caller must pass over what lies there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Fours InFours(int from, int to, int stride)
    {
        if (origin + from < end - period || origin + to > end || stride < 1 || 3 * stride > overlap)
        {
            Bounds.Fail();
        }

        return new((byte*)oldest, (nint)(origin + from) * sizeof(T), (nint)(origin + to) * sizeof(T), (nint)stride * sizeof(T), (nint)period * sizeof(T));
    }

    /// <summary>A bit for each of up to <see cref="MostFirings"/> frames at which the signal peaks beyond a level, or else first passes it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong Firings(int from, int count, float level, Polarity polarity, bool atPeaks)
    {
        var direction = new Direction(polarity);
        T* row = Run(from - 1, count + 2);
        Vector128<float> earlier = default;
        ulong beyond = 0, rising = 0;
        for (int n = 0; n < count + 2; n += 4, row += 4)
        {
            var sizes = direction.SizesOf(Gather((byte*)row, sizeof(T)));
            var before = Vector128.Shuffle(sizes, Vector128.Create(0, 0, 1, 2)).WithElement(0, earlier[3]);
            beyond |= (ulong)Vector128.GreaterThan(sizes, Vector128.Create(level)).ExtractMostSignificantBits() << n;
            rising |= (ulong)Vector128.GreaterThan(sizes, before).ExtractMostSignificantBits() << n;
            earlier = sizes;
        }

        // Bit 0 is the frame before the first.
        ulong firings = beyond & (atPeaks ? rising & ~(rising >> 1) : ~(beyond << 1));
        return (firings >> 1) & ((1UL << count) - 1);
    }

    /// <summary>The first frame before <paramref name="to"/> at which the signal reaches furthest in a direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Largest(int from, int to, Polarity polarity)
    {
        var direction = new Direction(polarity);
        var largest = Vector128.Create(float.NegativeInfinity);
        Vector128<int> frames = Vector128.Create(from) + Vector128<int>.Indices, best = Vector128.Create(from);
        foreach (var four in InFours(from, to, 1))
        {
            var sizes = direction.SizesOf(four);
            var isLarger = Vector128.GreaterThan(sizes, largest).AsInt32() & Vector128.LessThan(frames, Vector128.Create(to));
            largest = Vector128.ConditionalSelect(isLarger.AsSingle(), sizes, largest);
            best = Vector128.ConditionalSelect(isLarger, frames, best);
            frames += Vector128.Create(4);
        }

        best = Vector128.ConditionalSelect(Vector128.Equals(largest, Vector128.Create(FixedWidth.Largest(largest))).AsInt32(), best, Vector128.Create(to));
        return Math.Min(Math.Min(best[0], best[1]), Math.Min(best[2], best[3]));
    }

    /// <returns>The largest magnitude among the values copied, and how many of them lie beyond half of <paramref name="trough"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public (float Largest, int Width) CopyTo(int from, Span<float> destination, float trough)
    {
        T* row = Run(from, destination.Length);
        Vector128<float> largest = default, half = Vector128.Create(0.5f * trough * trough);
        Vector128<int> width = default;
        for (; !destination.IsEmpty; row += 4)
        {
            var values = Gather((byte*)row, sizeof(T));
            if (destination.Length >= 4)
            {
                values.CopyTo(destination);
                destination = destination[4..];
            }
            else
            {
                values &= Vector128.LessThan(Vector128<int>.Indices, Vector128.Create(destination.Length)).AsSingle();
                for (int n = 0; n < destination.Length; n++)
                {
                    destination[n] = *(float*)(row + n);
                }

                destination = default;
            }

            largest = Vector128.MaxNative(largest, Vector128.Abs(values));
            width -= Vector128.GreaterThan(values * trough, half).AsInt32();
        }

        return (FixedWidth.Largest(largest), Vector128.Sum(width));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Gather(byte* first, nint apartBytes) =>
        Vector128.Create(*(float*)first, *(float*)(first + apartBytes), *(float*)(first + (2 * apartBytes)), *(float*)(first + apartBytes + (2 * apartBytes)));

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

    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Direction(Polarity polarity)
    {
        private readonly Vector128<int> _flipped = Vector128.Create(polarity == Polarity.Negative ? int.MinValue : 0);
        private readonly Vector128<int> _kept = Vector128.Create(polarity == Polarity.Both ? int.MaxValue : -1);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector128<float> SizesOf(Vector128<float> values) => ((values.AsInt32() ^ _flipped) & _kept).AsSingle();
    }

    /// <summary>Walks along the ring. Places are in bytes from its oldest row.</summary>
    public ref struct Fours(byte* oldest, nint from, nint to, nint stride, nint period)
    {
        private nint _at = from - (4 * stride);

        public readonly Vector128<float> Current
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => Gather(oldest + _at + ((_at >> 31) & period), stride);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Fours GetEnumerator() => this;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext() => (_at += 4 * stride) < to;
    }
}
