using System.Runtime.CompilerServices;

namespace NeuroStream.Signals;

/// <summary>Orders a batch's events by sample and then channel. They span few samples, so counting them is faster than comparing them.</summary>
internal sealed class EventSorter
{
    private readonly SpanList<SpikeEvent> _unsorted = new(256);
    private readonly SpanList<int> _places = new(256);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort(Span<SpikeEvent> events)
    {
        long first = events[0].Sample, last = first;
        foreach (ref readonly var spike in events)
        {
            first = Math.Min(first, spike.Sample);
            last = Math.Max(last, spike.Sample);
        }

        _places.Clear();
        var places = _places.Extend((int)(last - first) + 2);
        places.Clear();
        foreach (ref readonly var spike in events)
        {
            places[(int)(spike.Sample - first) + 1]++;
        }

        for (int offset = 1, before = 0; offset < places.Length; offset++)
        {
            places[offset] = before += places[offset];
        }

        _unsorted.Clear();
        _unsorted.AddRange(events);
        foreach (ref readonly var spike in _unsorted.Span)
        {
            events[places[(int)(spike.Sample - first)]++] = spike;
        }

        OrderChannels(events);
    }

    // The events of one sample come group by group, so few are out of place.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void OrderChannels(Span<SpikeEvent> events)
    {
        for (int index = 1; index < events.Length; index++)
        {
            for (int at = index; at > 0 && events[at - 1].Sample == events[at].Sample && events[at - 1].Channel > events[at].Channel; at--)
            {
                (events[at - 1], events[at]) = (events[at], events[at - 1]);
            }
        }
    }
}
