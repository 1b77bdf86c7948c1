using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

internal readonly record struct UnitBinCount(int Unit, BinCount Count);

/// <summary>
/// Counts each unit's spikes in one bin of a <see cref="RateSubscription"/>. A unit's usable time is that in which it was being
/// matched and its main channel could detect spikes.
/// </summary>
/// <param name="channels">Only the units of these channels are counted.</param>
/// <param name="channelCount">The stream's.</param>
internal sealed class UnitBinCounter(int[] channels, int channelCount)
{
    private readonly SpanList<UnitBinCount> _counts = new(0);
    private readonly Dictionary<int, int> _places = [];
    private readonly int[] _unusableFrames = new int[channelCount];
    private UnitSet? _set;
    private SortedUnit[] _chosen = [];

    /// <summary>Every unit that has been matched in the bin.</summary>
    public ReadOnlySpan<UnitBinCount> Counts => _counts.Span;

    /// <summary>Adds the part of an output that lies in the bin.</summary>
    public void Add(DenoiserOutput output, long binStart, long binEnd)
    {
        foreach (var span in output.UnitSpans)
        {
            long start = Math.Max(span.StartSample, binStart);
            long end = Math.Min(span.EndSample, binEnd);
            if (start < end)
            {
                Follow(span.Units);
                AddTime(output, start, end);
                AddSpikes(output, start, end);
            }
        }
    }

    public void Clear()
    {
        _counts.Clear();
        _places.Clear();
    }

    private void Follow(UnitSet set)
    {
        if (set != _set)
        {
            _set = set;
            _chosen = [.. set.Units.Where(unit => channels.Contains(unit.MainChannel))];
        }
    }

    private void AddTime(DenoiserOutput output, long start, long end)
    {
        Array.Clear(_unusableFrames);
        foreach (ref readonly var span in output.Unusable)
        {
            _unusableFrames[span.Channel] += (int)Math.Max(0, Math.Min(span.EndSample, end) - Math.Max(span.StartSample, start));
        }

        foreach (var unit in _chosen)
        {
            if (_places.TryAdd(unit.Number, _counts.Count))
            {
                _counts.Add(new(unit.Number, default));
            }

            Add(_places[unit.Number], 0, (int)(end - start) - _unusableFrames[unit.MainChannel]);
        }
    }

    private void AddSpikes(DenoiserOutput output, long start, long end)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Sample >= start && spike.Sample < end && spike.Unit is { } number && _places.TryGetValue(number, out int place))
            {
                Add(place, 1, 0);
            }
        }
    }

    private void Add(int place, int spikes, int usableFrames)
    {
        var (unit, count) = _counts[place];
        _counts[place] = new(unit, new(count.Spikes + spikes, count.UsableFrames + usableFrames));
    }
}
