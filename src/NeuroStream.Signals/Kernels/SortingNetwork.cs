using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>Batcher's odd-even merge sort. Its comparisons do not depend on the data, so it sorts every lane at once.</summary>
internal sealed class SortingNetwork
{
    private static readonly ConcurrentDictionary<(int, int, int), SortingNetwork> s_networks = new();

    private readonly int _length;
    private readonly (ushort Low, ushort High)[] _pairs;

    private SortingNetwork(int length, int firstRank, int lastRank)
    {
        _length = length;
        var needed = new bool[length];
        needed.AsSpan(firstRank..(lastRank + 1)).Fill(true);
        var kept = new Stack<(ushort, ushort)>();
        foreach (var (low, high) in Pairs(length).Reverse())
        {
            if (needed[low] || needed[high])
            {
                needed[low] = needed[high] = true;
                kept.Push(((ushort)low, (ushort)high));
            }
        }

        _pairs = [.. kept];
    }

    /// <summary>A network that puts the given ranks in place, and skips what only the others need.</summary>
    public static SortingNetwork For(int length, int firstRank, int lastRank) =>
        s_networks.GetOrAdd((length, Math.Max(firstRank, 0), Math.Min(lastRank, length - 1)), key => new(key.Item1, key.Item2, key.Item3));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Sort<T>(Span<T> values)
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, _length);
        fixed (T* rows = values)
        {
            foreach (var (low, high) in _pairs)
            {
                T a = rows[low], b = rows[high];
                rows[low] = T.Min(a, b);
                rows[high] = T.Max(a, b);
            }
        }
    }

    private static IEnumerable<(int Low, int High)> Pairs(int length)
    {
        for (int run = 1; run < length; run *= 2)
        {
            for (int distance = run; distance >= 1; distance /= 2)
            {
                for (int start = distance % run; start + distance < length; start += 2 * distance)
                {
                    for (int low = start; low < Math.Min(start + distance, length - distance); low++)
                    {
                        if (low / (2 * run) == (low + distance) / (2 * run))
                        {
                            yield return (low, low + distance);
                        }
                    }
                }
            }
        }
    }
}
