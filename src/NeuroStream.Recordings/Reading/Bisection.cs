namespace NeuroStream.Recordings;

internal static class Bisection
{
    /// <summary>How many of the first items hold, given that none does after one has failed.</summary>
    public static long CountWhile(long count, Func<long, bool> holds)
    {
        long low = 0;
        while (low < count)
        {
            long middle = low + ((count - low) / 2);
            (low, count) = holds(middle) ? (middle + 1, count) : (low, middle);
        }

        return low;
    }

    /// <summary>The index of the last item whose rising key is at most the value, or 0.</summary>
    public static int LastAtMost<TItem, TKey>(IReadOnlyList<TItem> items, TKey value, Func<TItem, TKey> key)
        where TKey : IComparable<TKey> => (int)Math.Max(0, CountWhile(items.Count, index => key(items[(int)index]).CompareTo(value) <= 0) - 1);
}
