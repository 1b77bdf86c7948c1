using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>The recent spikes, unusable spans and artifacts, for looking back at a trial's window.</summary>
internal sealed class OutputHistory(int channelCount)
{
    // Powers are summed as integers, so that the total does not depend on where blocks cut the spans.
    private const double PowerScale = 1 << 20;
    private const double MaxPower = 1e12;

    private readonly SpanList<Spike> _spikes = new();
    private readonly SpanList<UnusableSpan> _unusable = new();
    private readonly SpanList<ArtifactSpan> _artifacts = new();
    private readonly List<UnitSpan> _units = [];
    private readonly int[] _latestUnusable = new int[channelCount];
    private bool _hasStarted;

    public long StartSample { get; private set; }

    public long EndSample { get; private set; }

    public ReadOnlySpan<UnusableSpan> Unusable => _unusable.Span;

    public void Add(DenoiserOutput output)
    {
        if (!_hasStarted)
        {
            StartSample = output.StartSample;
            _hasStarted = true;
        }

        EndSample = output.SettledSample;
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Verdict == Verdict.Spike)
            {
                _spikes.Add(new(spike.Sample, spike.Channel, spike.Unit));
            }
        }

        foreach (ref readonly var span in output.Unusable)
        {
            AddUnusable(span);
        }

        foreach (var span in output.UnitSpans)
        {
            AddUnits(span);
        }

        _artifacts.AddRange(output.Artifacts);
    }

    public void ForgetBefore(long sample)
    {
        if (sample <= StartSample)
        {
            return;
        }

        StartSample = sample;
        _spikes.RemoveFirst(FirstSpikeFrom(sample));

        // Refilling a list from itself is safe, since no item moves up.
        var unusable = _unusable.Span;
        _unusable.Clear();
        foreach (var span in unusable)
        {
            if (span.EndSample > sample)
            {
                AddUnusable(span);
            }
        }

        int expired = 0;
        while (expired < _artifacts.Count && _artifacts[expired].EndSample <= sample)
        {
            expired++;
        }

        _artifacts.RemoveFirst(expired);
        while (_units.Count > 0 && _units[0].EndSample <= sample)
        {
            _units.RemoveAt(0);
        }
    }

    /// <summary>In order of time. They last until the next call that adds or forgets.</summary>
    public ReadOnlySpan<Spike> Spikes(long from, long to) => _spikes.Span[FirstSpikeFrom(from)..FirstSpikeFrom(Math.Max(from, to))];

    public int[] CountSpikes(long from, long to)
    {
        int[] counts = new int[channelCount];
        foreach (ref readonly var spike in Spikes(from, to))
        {
            counts[spike.Channel]++;
        }

        return counts;
    }

    /// <summary>For each channel, the frames in which it could detect spikes.</summary>
    public long[] CountUsable(long from, long to)
    {
        long[] usable = new long[channelCount];
        Array.Fill(usable, to - from);
        foreach (ref readonly var span in Unusable)
        {
            usable[span.Channel] -= Math.Max(0, Math.Min(span.EndSample, to) - Math.Max(span.StartSample, from));
        }

        return usable;
    }

    /// <summary>The units that were in use at any time in between, by number.</summary>
    public UnitCount[] CountUnits(long from, long to, double sampleRateHz)
    {
        if (_units.Count == 0)
        {
            return [];
        }

        SortedDictionary<int, (SortedUnit Unit, long Frames)> inUse = [];
        foreach (var span in _units.Where(span => Math.Max(from, span.StartSample) < Math.Min(to, span.EndSample)))
        {
            long[] usable = CountUsable(Math.Max(from, span.StartSample), Math.Min(to, span.EndSample));
            foreach (var unit in span.Units.Units)
            {
                inUse[unit.Number] = (unit, inUse.GetValueOrDefault(unit.Number).Frames + usable[unit.MainChannel]);
            }
        }

        Dictionary<int, int> spikes = [];
        foreach (ref readonly var spike in Spikes(from, to))
        {
            if (spike.Unit is { } number)
            {
                spikes[number] = spikes.GetValueOrDefault(number) + 1;
            }
        }

        return [.. inUse.Values.Select(one => new UnitCount(one.Unit, spikes.GetValueOrDefault(one.Unit.Number), one.Frames / sampleRateHz))];
    }

    public double MeanExcessPower(long from, long to)
    {
        Int128 sum = 0;
        foreach (ref readonly var span in _artifacts.Span)
        {
            long frames = Math.Min(span.EndSample, to) - Math.Max(span.StartSample, from);
            if (frames > 0)
            {
                sum += Math.BigMul(frames, (long)(Math.Min(span.ExcessPower, MaxPower) * PowerScale));
            }
        }

        return (double)sum / PowerScale / (to - from);
    }

    private void AddUnits(UnitSpan span)
    {
        if (_units is [.., var last] && last.Units == span.Units && last.EndSample == span.StartSample)
        {
            _units[^1] = last with { EndSample = span.EndSample };
        }
        else
        {
            _units.Add(span);
        }
    }

    private void AddUnusable(UnusableSpan span)
    {
        int at = _latestUnusable[span.Channel];
        if (at < _unusable.Count && _unusable[at] is var last && (last.Channel, last.Cause, last.EndSample) == (span.Channel, span.Cause, span.StartSample))
        {
            _unusable[at] = last with { EndSample = span.EndSample };
        }
        else
        {
            _latestUnusable[span.Channel] = _unusable.Count;
            _unusable.Add(span);
        }
    }

    private int FirstSpikeFrom(long sample) => _spikes.CountBefore(sample, static spike => spike.Sample);

    internal readonly record struct Spike(long Sample, int Channel, int? Unit);
}
