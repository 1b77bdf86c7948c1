using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>
/// Keeps some channels' traces around the worst artifacts so far, and around one ordinary moment in case there are none.
/// It must hear each output after the meter does.
/// </summary>
internal sealed class TraceCatcher(StreamInfo stream, ArtifactMeter artifacts, long expectedFrames) : IStreamObserver
{
    private readonly int[] _channels = Figures.SpreadChannels(stream.ChannelCount, 16);
    private readonly int _sliceFrames = artifacts.SliceFrames;
    private readonly List<Slice> _kept = [];
    private readonly Stack<Slice> _spare = [];
    private long _framesSeen;
    private long? _ordinary;

    public DenoiserTaps Taps => DenoiserTaps.Filtered | DenoiserTaps.Denoised;

    public void OnOutput(DenoiserOutput output)
    {
        int at = 0;
        foreach (var run in output.Runs)
        {
            for (long from = run.FirstSample, end = from + run.FrameCount; from < end;)
            {
                var slice = SliceAt(from / _sliceFrames);
                int first = (int)(from % _sliceFrames), count = (int)Math.Min(_sliceFrames - first, end - from);
                Copy(output.Filtered[at..], slice.Filtered.AsSpan(first * _channels.Length), count);
                Copy(output.Denoised[at..], slice.Denoised.AsSpan(first * _channels.Length), count);
                (from, at, _framesSeen) = (from + count, at + (count * stream.ChannelCount), _framesSeen + count);
                _ordinary ??= _framesSeen > expectedFrames / 2 ? slice.Index : null;
            }
        }

        Annotate(output);
        Forget((output.SettledSample / _sliceFrames) - 1);
    }

    public IReadOnlyList<TraceExcerpt> Excerpts() =>
        artifacts.Worst.Count > 0 ? [.. artifacts.Worst.Select(worst => Excerpt(worst.Index))] : _ordinary is { } index ? [Excerpt(index)] : [];

    private void Copy(ReadOnlySpan<float> frames, Span<float> destination, int count)
    {
        int[] channels = _channels;
        for (int frame = 0, at = 0; frame < count; frame++)
        {
            var source = frames.Slice(frame * stream.ChannelCount, stream.ChannelCount);
            foreach (int channel in channels)
            {
                destination[at++] = source[channel];
            }
        }
    }

    private void Annotate(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (_channels.Contains(spike.Channel))
            {
                Find(spike.Sample / _sliceFrames)?.Events.Add(spike);
            }
        }

        foreach (var span in output.Unusable)
        {
            if (span.Cause == UnusableCause.Excluded && Array.IndexOf(_channels, span.Channel) is >= 0 and var row)
            {
                for (int index = _kept.Count - 1; index >= 0 && (_kept[index].Index + 1) * _sliceFrames > span.StartSample; index--)
                {
                    _kept[index].ExcludedRows |= _kept[index].Index * _sliceFrames < span.EndSample ? 1 << row : 0;
                }
            }
        }
    }

    private void Forget(long before)
    {
        for (int index = _kept.Count - 1; index >= 0; index--)
        {
            if (_kept[index].Index < before && !IsWanted(_kept[index].Index))
            {
                _spare.Push(_kept[index]);
                _kept.RemoveAt(index);
            }
        }
    }

    private bool IsWanted(long slice)
    {
        bool isWanted = slice - _ordinary is >= -1 and <= 1;
        for (int rank = 0; rank < artifacts.Worst.Count; rank++)
        {
            isWanted |= Math.Abs(slice - artifacts.Worst[rank].Index) <= 1;
        }

        return isWanted;
    }

    private Slice? Find(long slice)
    {
        int index = _kept.Count - 1;
        while (index >= 0 && _kept[index].Index != slice)
        {
            index--;
        }

        return index < 0 ? null : _kept[index];
    }

    private Slice SliceAt(long index)
    {
        if (_kept.Count == 0 || _kept[^1].Index != index)
        {
            var slice = _spare.Count > 0 ? _spare.Pop() : new(_sliceFrames * _channels.Length);
            slice.Reset(index);
            _kept.Add(slice);
        }

        return _kept[^1];
    }

    private TraceExcerpt Excerpt(long middle)
    {
        Slice?[] slices = [Find(middle - 1), Find(middle), Find(middle + 1)];

        // A broken channel's trace would cover all the others.
        var traces = _channels.Index().Where(each => slices.All(slice => ((slice?.ExcludedRows ?? 0) & (1 << each.Index)) == 0))
            .Select(each => new ChannelTrace(each.Item, Trace(each.Index, slice => slice.Filtered), Trace(each.Index, slice => slice.Denoised)));
        return new(middle * _sliceFrames / stream.SampleRateHz, (middle - 1) * _sliceFrames, [.. traces], [.. slices.SelectMany(slice => slice?.Events ?? [])]);

        double[] Trace(int row, Func<Slice, float[]> signal) =>
            [.. slices.SelectMany(slice =>
                Enumerable.Range(0, _sliceFrames).Select(frame => slice is null ? double.NaN : signal(slice)[(frame * _channels.Length) + row]))];
    }

    private sealed class Slice(int samples)
    {
        public long Index { get; private set; }

        public float[] Filtered { get; } = new float[samples];

        public float[] Denoised { get; } = new float[samples];

        public List<SpikeEvent> Events { get; } = [];

        /// <summary>A bit for each channel shown.</summary>
        public int ExcludedRows { get; set; }

        public void Reset(long index)
        {
            (Index, ExcludedRows) = (index, 0);
            Array.Fill(Filtered, float.NaN);
            Array.Fill(Denoised, float.NaN);
            Events.Clear();
        }
    }
}
