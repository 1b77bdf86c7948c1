using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>A channel's accepted spikes in one bin, and the frames in which it could detect any.</summary>
internal record struct BinCount(int Spikes, int UsableFrames)
{
    /// <summary>NaN when none of the bin was usable.</summary>
    public readonly double RateHz(double sampleRateHz) => UsableFrames > 0 ? Spikes * sampleRateHz / UsableFrames : double.NaN;
}

internal sealed class RateBatch : Batch
{
    private readonly SpanList<(long Start, long End)> _bins = new(1);
    private readonly SpanList<BinCount> _counts = new(0);
    private readonly SpanList<UnitBinCount> _unitCounts = new(0);
    private readonly SpanList<Range> _unitsOfBins = new(1);

    /// <summary>Consecutive bins, in samples.</summary>
    public ReadOnlySpan<(long Start, long End)> Bins => _bins.Span;

    public override int Count => _bins.Count;

    internal override long Bytes => (24L * _bins.Count) + (8L * _counts.Count) + (12L * _unitCounts.Count);

    /// <summary>One bin's counts, in the order of the chosen channels.</summary>
    public ReadOnlySpan<BinCount> Counts(int bin) => _counts.Span.Slice(bin * (_counts.Count / Count), _counts.Count / Count);

    /// <summary>One bin's counts, by unit.</summary>
    public ReadOnlySpan<UnitBinCount> UnitCounts(int bin) => _unitCounts.Span[_unitsOfBins[bin]];

    /// <returns>Room for the channels' counts.</returns>
    internal Span<BinCount> Add(long start, long end, int channels, ReadOnlySpan<UnitBinCount> units)
    {
        _unitsOfBins.Add(_unitCounts.Count..(_unitCounts.Count + units.Length));
        _unitCounts.AddRange(units);
        _bins.Add((start, end));
        return _counts.Extend(channels);
    }

    internal override void Clear()
    {
        _bins.Clear();
        _counts.Clear();
        _unitCounts.Clear();
        _unitsOfBins.Clear();
    }
}

/// <summary>Spike counts in bins. Bin k starts at the sample nearest to k bin widths, so all readers get the same bins and none drifts.</summary>
internal sealed class RateSubscription(double binMs) : BatchSubscription<RateBatch>
{
    private const double MinBinMs = 1;
    private const double MaxBinMs = 3_600_000;

    private int[] _chosen = [];
    private int[] _spikes = [];
    private int[] _unusableFrames = [];
    private UnitBinCounter _units = new([], 0);
    private double _binFrames;
    private long _bin = -1;
    private long _settledSample;

    /// <summary>Null or empty for all.</summary>
    public IReadOnlyList<int>? Channels { get; init; }

    public override string Unit => "bins";

    public override void OnOpen(StreamInfo stream, bool isLive)
    {
        double least = Math.Max(MinBinMs, 1000 / stream.SampleRateHz);
        if (!(binMs >= least && binMs <= MaxBinMs))
        {
            throw new InputException($"A bin of {binMs} ms is outside the limit of {least} to {MaxBinMs} ms.");
        }

        _binFrames = binMs * stream.SampleRateHz / 1000;
        _chosen = Choose(Channels, stream) ?? [.. Enumerable.Range(0, stream.ChannelCount)];
        _spikes = new int[stream.ChannelCount];
        _unusableFrames = new int[stream.ChannelCount];
        _units = new(_chosen, stream.ChannelCount);
    }

    public override void OnOutput(DenoiserOutput output)
    {
        _settledSample = output.SettledSample;
        if (_bin < 0)
        {
            _bin = (long)(output.StartSample / _binFrames);
            _bin += Edge(_bin) < output.StartSample ? 1 : 0;
        }

        SkipWhatCannotBeHeld();
        for (int next = 0; ; _bin++)
        {
            long start = Edge(_bin), end = Edge(_bin + 1);
            for (var events = output.Events; next < events.Length && events[next].Sample < end; next++)
            {
                _spikes[events[next].Channel] += events[next].Verdict == Verdict.Spike && events[next].Sample >= start ? 1 : 0;
            }

            foreach (ref readonly var span in output.Unusable)
            {
                _unusableFrames[span.Channel] += (int)Math.Max(0, Math.Min(span.EndSample, end) - Math.Max(span.StartSample, start));
            }

            _units.Add(output, start, end);
            if (end > _settledSample)
            {
                return;
            }

            Close(start, end);
        }
    }

    public override void OnEnd()
    {
        if (_bin >= 0 && _settledSample > Edge(_bin))
        {
            Close(Edge(_bin), _settledSample);
        }
    }

    private long Edge(long bin) => (long)Math.Round(bin * _binFrames);

    /// <summary>A gap of hours must not keep the denoiser's thread making empty bins.</summary>
    private void SkipWhatCannotBeHeld()
    {
        long excess = (long)(_settledSample / _binFrames) - _bin - (RoomBytes / (24 + (8 * _chosen.Length))) - 2;
        if (excess > 0)
        {
            _bin += excess;
            ClearCounts();
            lock (Gate)
            {
                DropFilling(excess);
            }
        }
    }

    private void Close(long start, long end)
    {
        lock (Gate)
        {
            MakeRoom();
            var counts = Filling.Add(start, end, _chosen.Length, _units.Counts);
            for (int i = 0; i < counts.Length; i++)
            {
                counts[i] = new(_spikes[_chosen[i]], (int)(end - start) - _unusableFrames[_chosen[i]]);
            }

            Ring();
        }

        ClearCounts();
    }

    private void ClearCounts()
    {
        Array.Clear(_spikes);
        Array.Clear(_unusableFrames);
        _units.Clear();
    }
}
