using System.Runtime.CompilerServices;

namespace NeuroStream.Signals;

/// <summary>Merges a batch's events by sample and then channel. They span few samples, so counting them is faster than comparing them.</summary>
internal sealed class EventSorter
{
    private readonly SpanList<int> _places = new(256);

    /// <summary>Adds the events and waveforms of some outputs to another.</summary>
    /// <param name="parts">Timed in frames.</param>
    /// <param name="frames">Only the events in this stretch are taken.</param>
    /// <param name="origin">The sample of frame 0.</param>
    /// <param name="whole">Takes them.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Merge(ReadOnlySpan<DenoiserOutput> parts, (long From, long Until) frames, long origin, DenoiserOutput whole)
    {
        var (first, end) = StretchOf(parts);
        first = Math.Max(first, frames.From);
        end = Math.Min(end, frames.Until);
        if (end <= first)
        {
            return;
        }

        var places = PlacesOf(parts, first, (int)(end - first));
        var events = whole.EventList.Extend(places[^1]);
        foreach (var part in parts)
        {
            foreach (ref readonly var spike in part.Events)
            {
                if (spike.Sample >= first && spike.Sample < end)
                {
                    events[places[(int)(spike.Sample - first)]++] =
                        spike with { Sample = spike.Sample + origin, WaveformStart = spike.WaveformStart + whole.WaveformList.Count };
                }
            }

            whole.WaveformList.AddRange(part.WaveformList.Span);
        }

        OrderChannels(events);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (long First, long End) StretchOf(ReadOnlySpan<DenoiserOutput> parts)
    {
        long first = long.MaxValue, end = long.MinValue;
        foreach (var part in parts)
        {
            foreach (ref readonly var spike in part.Events)
            {
                first = Math.Min(first, spike.Sample);
                end = Math.Max(end, spike.Sample + 1);
            }
        }

        return (first, end);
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

    /// <summary>How many events come before each frame of a stretch, and then how many it has in all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> PlacesOf(ReadOnlySpan<DenoiserOutput> parts, long first, int frames)
    {
        _places.Clear();
        var places = _places.Extend(frames + 1);
        places.Clear();
        foreach (var part in parts)
        {
            foreach (ref readonly var spike in part.Events)
            {
                if (spike.Sample >= first && spike.Sample < first + frames)
                {
                    places[(int)(spike.Sample - first) + 1]++;
                }
            }
        }

        for (int offset = 1, before = 0; offset < places.Length; offset++)
        {
            places[offset] = before += places[offset];
        }

        return places;
    }
}
