using System.Runtime.CompilerServices;

namespace NeuroStream.Signals;

/// <summary>A list that hands out spans and keeps its storage when cleared, so that the steady state allocates nothing.</summary>
internal sealed class SpanList<T>(int capacity = 64)
    where T : struct
{
    private T[] _items = new T[capacity];

    public int Count { get; private set; }

    public Span<T> Span => _items.AsSpan(0, Count);

    public ref T this[int index] => ref _items[index];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in T item) => Extend(1)[0] = item;

    public void AddRange(ReadOnlySpan<T> items) => items.CopyTo(Extend(items.Length));

    /// <summary>Appends room for <paramref name="count"/> items, with whatever was there before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Extend(int count)
    {
        if (Count + count > _items.Length)
        {
            Array.Resize(ref _items, Math.Max(Count + count, 2 * _items.Length));
        }

        Count += count;
        return _items.AsSpan(Count - count, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RemoveFirst(int count)
    {
        Span[count..].CopyTo(_items);
        Count -= count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void KeepWhere<TState>(TState state, Func<TState, T, bool> keeps)
    {
        int kept = 0;
        foreach (ref readonly var item in Span)
        {
            if (keeps(state, item))
            {
                _items[kept++] = item;
            }
        }

        Count = kept;
    }

    public void SwapWith(SpanList<T> other)
    {
        (_items, other._items) = (other._items, _items);
        (Count, other.Count) = (other.Count, Count);
    }

    public void Truncate(int count) => Count = Math.Min(Count, count);

    public void Clear() => Count = 0;
}
