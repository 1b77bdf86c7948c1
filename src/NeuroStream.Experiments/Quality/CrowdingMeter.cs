using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Experiments.Quality;

/// <summary>
/// Measures whether a channel's spikes crowd into the slices in which it is loud or has events rejected, and how lopsided the
/// signal is there. Neurons that fire together make a channel loud too, but they push it one way, and muscle pushes it both ways.
/// </summary>
internal sealed class CrowdingMeter
{
    // Each value less the mean of those a step either side keeps about 0.6 to 2.7 kHz, and only one frame in each step is read.
    private const double StepMs = 0.3;
    private const int ChannelsWatched = 64, LeastSteps = 32, StepsAhead = 3;

    private const int LevelsPerOctave = 16, Octaves = 20, Levels = LevelsPerOctave * Octaves;
    private const double LowestLevelUv = 1.0 / 64;

    // A channel is quiet at its lower quartile, and loud from 1.35 times that.
    private const double QuietShare = 0.25;
    private const int LevelsToLoud = 7;

    private readonly StreamInfo _stream;
    private readonly int[] _channels, _rowOf;

    /// <summary>Those channels, and then channel 0 until whole vectors are filled.</summary>
    private readonly int[] _padded;
    private readonly int _stepFrames, _sliceFrames;
    private readonly Dictionary<long, Slice> _open = [];
    private readonly Stack<Slice> _spare = [];

    // By row, level, and whether events were rejected. The quiet level is known only at the end, so every level is kept.
    private readonly Tally[] _tallies;
    private float[] _values, _last, _beforeLast;
    private long _nextSample;
    private int _stepsSinceGap;

    public CrowdingMeter(StreamInfo stream)
    {
        _stream = stream;
        _channels = Figures.SpreadChannels(stream.ChannelCount, ChannelsWatched);
        _rowOf = [.. Enumerable.Range(0, stream.ChannelCount).Select(channel => Array.IndexOf(_channels, channel))];
        _stepFrames = Math.Max(1, stream.FramesIn(StepMs));
        _sliceFrames = stream.FramesIn(ArtifactMeter.SliceMs);
        _values = new float[SliceMoments.Padded(_channels.Length)];
        _padded = [.. _channels, .. new int[_values.Length - _channels.Length]];
        _last = new float[_values.Length];
        _beforeLast = new float[_values.Length];
        _tallies = new Tally[_channels.Length * Levels * 2];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(SignalBlock block)
    {
        _stepsSinceGap = block.FirstSample == _nextSample ? _stepsSinceGap : 0;
        _nextSample = block.EndSample;
        SliceMoments? moments = null;
        long sliceEnd = 0;
        for (long sample = (block.FirstSample + _stepFrames - 1) / _stepFrames * _stepFrames; sample < block.EndSample; sample += _stepFrames)
        {
            if (moments is null || sample >= sliceEnd)
            {
                moments = SliceAt(sample / _sliceFrames).Moments;
                sliceEnd = ((sample / _sliceFrames) + 1) * _sliceFrames;
            }

            (_beforeLast, _last, _values) = (_last, _values, _beforeLast);
            ReadFrame(block, (int)(sample - block.FirstSample));
            if (_stepsSinceGap == 2)
            {
                moments.Add(_beforeLast, _last, _values);
            }
            else
            {
                _stepsSinceGap++;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (_rowOf[spike.Channel] is >= 0 and var row && _open.TryGetValue(spike.Sample / _sliceFrames, out var slice))
            {
                ref var events = ref slice.Events[row];
                events.Spikes += spike.Verdict == Verdict.Spike ? 1 : 0;
                events.Signs += spike.Verdict == Verdict.Spike ? float.CopySign(1, spike.AmplitudeUv) : 0;
                events.HasRejections |= spike.Verdict is not (Verdict.Spike or Verdict.Copy or Verdict.Echo);
            }
        }

        foreach (var (index, slice) in _open)
        {
            MarkUnusable(output.Unusable, index, slice);
        }

        // In order of time, so that the sums do not depend on where blocks are cut.
        while (FirstOpen() is { } first && (first + 1) * _sliceFrames <= output.SettledSample)
        {
            _open.Remove(first, out var slice);
            Close(slice!);
        }
    }

    /// <returns>Null for a channel that was not watched, or had no spikes.</returns>
    public Crowding? Summarise(int channel)
    {
        int row = _rowOf[channel];
        if (row < 0)
        {
            return null;
        }

        long slices = 0;
        for (int level = 0; level < Levels; level++)
        {
            slices += SlicesAt(row, level);
        }

        int quietLevel = 0;
        for (long below = SlicesAt(row, 0); below < QuietShare * slices; below += SlicesAt(row, quietLevel))
        {
            quietLevel++;
        }

        Tally disturbed = default, calm = default;
        for (int level = 0; level < Levels; level++)
        {
            disturbed.Add(TallyAt(row, level, hasRejections: true));
            (level >= quietLevel + LevelsToLoud ? ref disturbed : ref calm).Add(TallyAt(row, level, hasRejections: false));
        }

        long spikes = disturbed.Spikes + calm.Spikes;
        return spikes == 0
            ? null
            : new(
                Figures.Round((double)disturbed.Slices / slices),
                Figures.Round((double)disturbed.Spikes / spikes),
                Figures.Round(disturbed.Skew / disturbed.Spikes));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReadFrame(SignalBlock block, int frame)
    {
        // Frames that are a step apart are too far for the processor to foresee.
        int ahead = Math.Min(frame + (StepsAhead * _stepFrames), block.FrameCount - 1);
        CacheLines.Prefetch(block.Bytes.Slice(ahead * _stream.BytesPerFrame, _stream.BytesPerFrame), ChannelsWatched);
        if (_stream.Format == SampleFormat.Integer16)
        {
            var integers = block.Integers[(frame * _stream.ChannelCount)..];
            for (int row = 0; row < _padded.Length; row += Vector256<float>.Count)
            {
                var at = _padded.AsSpan(row, Vector256<float>.Count);
                var values = Vector128.Create(
                    integers[at[0]], integers[at[1]], integers[at[2]], integers[at[3]], integers[at[4]], integers[at[5]], integers[at[6]], integers[at[7]]);
                Vector256.ConvertToSingle(Vector256.WidenLower(values.ToVector256Unsafe())).CopyTo(_values, row);
            }
        }
        else
        {
            var floats = block.Floats[(frame * _stream.ChannelCount)..];
            for (int row = 0; row < _channels.Length; row++)
            {
                _values[row] = floats[_channels[row]];
            }
        }
    }

    private ref Tally TallyAt(int row, int level, bool hasRejections) => ref _tallies[(((row * Levels) + level) * 2) + (hasRejections ? 1 : 0)];

    private long SlicesAt(int row, int level) => TallyAt(row, level, hasRejections: false).Slices + TallyAt(row, level, hasRejections: true).Slices;

    private long? FirstOpen()
    {
        long? first = null;
        foreach (long index in _open.Keys)
        {
            first = Math.Min(index, first ?? index);
        }

        return first;
    }

    private Slice SliceAt(long index)
    {
        if (!_open.TryGetValue(index, out var slice))
        {
            _open[index] = slice = _spare.TryPop(out var spare) ? spare : new(_channels.Length);
        }

        return slice;
    }

    private void MarkUnusable(ReadOnlySpan<UnusableSpan> spans, long index, Slice slice)
    {
        foreach (ref readonly var span in spans)
        {
            if (_rowOf[span.Channel] is >= 0 and var row && span.StartSample < (index + 1) * _sliceFrames && span.EndSample > index * _sliceFrames)
            {
                slice.Events[row].IsUnusable = true;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Close(Slice slice)
    {
        var moments = slice.Moments;
        for (int row = 0; row < _channels.Length; row++)
        {
            var events = slice.Events[row];
            double scale = _stream.Scales[_channels[row]], power = moments.Squares(row) / moments.Steps;
            if (!events.IsUnusable && moments.Steps >= LeastSteps && double.IsNormal(power))
            {
                double level = LevelsPerOctave * Math.Log2(Math.Abs(scale) * Math.Sqrt(power) / LowestLevelUv);
                double skew = Math.Sign(scale) * moments.Cubes(row) / moments.Steps / (power * Math.Sqrt(power));
                TallyAt(row, (int)Math.Clamp(level, 0, Levels - 1), events.HasRejections)
                    .Add(new() { Slices = 1, Spikes = events.Spikes, Skew = skew * events.Signs });
            }
        }

        moments.Clear();
        Array.Clear(slice.Events);
        _spare.Push(slice);
    }

    private sealed class Slice(int rows)
    {
        public SliceMoments Moments { get; } = new(rows);

        public SliceEvents[] Events { get; } = new SliceEvents[rows];
    }

    private struct SliceEvents
    {
        public float Signs;
        public int Spikes;
        public bool HasRejections, IsUnusable;
    }

    /// <summary>The skew is summed over the spikes, each time in that spike's direction.</summary>
    private struct Tally
    {
        public long Slices, Spikes;
        public double Skew;

        public void Add(Tally other)
        {
            Slices += other.Slices;
            Spikes += other.Spikes;
            Skew += other.Skew;
        }
    }
}
