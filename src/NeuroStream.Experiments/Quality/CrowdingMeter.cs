using System.Runtime.CompilerServices;
using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>
/// Measures whether a channel's spikes crowd into the slices in which it is loud or has events rejected, and how lopsided the
/// signal is there. Neurons that fire together make a channel loud too, but they push it one way, and muscle pushes it both ways.
/// </summary>
internal sealed class CrowdingMeter
{
    // Each value less the mean of those a step either side keeps about 0.6 to 2.7 kHz, and only one frame in each step is read.
    private const double StepMs = 0.3;
    private const int ChannelsWatched = 64, LeastSteps = 32;

    private const int LevelsPerOctave = 16, Octaves = 20, Levels = LevelsPerOctave * Octaves;
    private const double LowestLevelUv = 1.0 / 64;

    // A channel is quiet at its lower quartile, and loud from 1.35 times that.
    private const double QuietShare = 0.25;
    private const int LevelsToLoud = 7;

    private readonly StreamInfo _stream;
    private readonly int[] _channels, _rowOf;
    private readonly int _stepFrames, _sliceFrames;
    private readonly float[] _last, _beforeLast;
    private readonly Dictionary<long, Slice[]> _open = [];
    private readonly Stack<Slice[]> _spare = [];

    // By row, level, and whether events were rejected. The quiet level is known only at the end, so every level is kept.
    private readonly Tally[,,] _tallies;
    private long _nextSample;
    private int _stepsSinceGap;

    public CrowdingMeter(StreamInfo stream)
    {
        _stream = stream;
        _channels = Figures.SpreadChannels(stream.ChannelCount, ChannelsWatched);
        _rowOf = [.. Enumerable.Range(0, stream.ChannelCount).Select(channel => Array.IndexOf(_channels, channel))];
        _stepFrames = Math.Max(1, stream.FramesIn(StepMs));
        _sliceFrames = stream.FramesIn(ArtifactMeter.SliceMs);
        _last = new float[_channels.Length];
        _beforeLast = new float[_channels.Length];
        _tallies = new Tally[_channels.Length, Levels, 2];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(SignalBlock block)
    {
        _stepsSinceGap = block.FirstSample == _nextSample ? _stepsSinceGap : 0;
        _nextSample = block.EndSample;
        bool isInteger = _stream.Format == SampleFormat.Integer16;
        var integers = isInteger ? block.Integers : default;
        var floats = isInteger ? default : block.Floats;
        Slice[] slices = [];
        long sliceEnd = 0;
        for (long sample = (block.FirstSample + _stepFrames - 1) / _stepFrames * _stepFrames; sample < block.EndSample; sample += _stepFrames)
        {
            if (sample >= sliceEnd)
            {
                slices = SlicesAt(sample / _sliceFrames);
                sliceEnd = ((sample / _sliceFrames) + 1) * _sliceFrames;
            }

            int frameStart = (int)(sample - block.FirstSample) * _stream.ChannelCount;
            bool hasHistory = _stepsSinceGap == 2;
            _stepsSinceGap += hasHistory ? 0 : 1;
            for (int row = 0; row < _channels.Length; row++)
            {
                float value = isInteger ? integers[frameStart + _channels[row]] : floats[frameStart + _channels[row]];
                if (hasHistory)
                {
                    slices[row].Add(_last[row] - (0.5f * (value + _beforeLast[row])));
                }

                _beforeLast[row] = _last[row];
                _last[row] = value;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (_rowOf[spike.Channel] is >= 0 and var row && _open.TryGetValue(spike.Sample / _sliceFrames, out var slices))
            {
                slices[row].Spikes += spike.Verdict == Verdict.Spike ? 1 : 0;
                slices[row].Signs += spike.Verdict == Verdict.Spike ? float.CopySign(1, spike.AmplitudeUv) : 0;
                slices[row].HasRejections |= spike.Verdict is not (Verdict.Spike or Verdict.Copy or Verdict.Echo);
            }
        }

        foreach (var (index, slices) in _open)
        {
            MarkUnusable(output.Unusable, index, slices);
        }

        // In order of time, so that the sums do not depend on where blocks are cut.
        while (FirstOpen() is { } first && (first + 1) * _sliceFrames <= output.SettledSample)
        {
            _open.Remove(first, out var slices);
            Close(slices!);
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

        long[] counts = [.. Enumerable.Range(0, Levels).Select(level => _tallies[row, level, 0].Slices + _tallies[row, level, 1].Slices)];
        long slices = counts.Sum(), below = 0;
        int loudLevel = counts.TakeWhile(count => (below += count) < QuietShare * slices).Count() + LevelsToLoud;
        Tally disturbed = default, calm = default;
        for (int level = 0; level < Levels; level++)
        {
            disturbed.Add(_tallies[row, level, 1]);
            (level >= loudLevel ? ref disturbed : ref calm).Add(_tallies[row, level, 0]);
        }

        long spikes = disturbed.Spikes + calm.Spikes;
        return spikes == 0
            ? null
            : new(
                Figures.Round((double)disturbed.Slices / slices),
                Figures.Round((double)disturbed.Spikes / spikes),
                Figures.Round(disturbed.Skew / disturbed.Spikes));
    }

    private long? FirstOpen()
    {
        long? first = null;
        foreach (long index in _open.Keys)
        {
            first = Math.Min(index, first ?? index);
        }

        return first;
    }

    private Slice[] SlicesAt(long index)
    {
        if (!_open.TryGetValue(index, out var slices))
        {
            _open[index] = slices = _spare.TryPop(out var spare) ? spare : new Slice[_channels.Length];
        }

        return slices;
    }

    private void MarkUnusable(ReadOnlySpan<UnusableSpan> spans, long index, Slice[] slices)
    {
        foreach (ref readonly var span in spans)
        {
            if (_rowOf[span.Channel] is >= 0 and var row && span.StartSample < (index + 1) * _sliceFrames && span.EndSample > index * _sliceFrames)
            {
                slices[row].IsUnusable = true;
            }
        }
    }

    private void Close(Slice[] slices)
    {
        for (int row = 0; row < slices.Length; row++)
        {
            var slice = slices[row];
            double scale = _stream.Scales[_channels[row]], power = slice.Squares / slice.Steps;
            if (slice is { IsUnusable: false, Steps: >= LeastSteps } && double.IsNormal(power))
            {
                double level = LevelsPerOctave * Math.Log2(Math.Abs(scale) * Math.Sqrt(power) / LowestLevelUv);
                double skew = Math.Sign(scale) * slice.Cubes / slice.Steps / (power * Math.Sqrt(power));
                _tallies[row, (int)Math.Clamp(level, 0, Levels - 1), slice.HasRejections ? 1 : 0]
                    .Add(new() { Slices = 1, Spikes = slice.Spikes, Skew = skew * slice.Signs });
            }
        }

        Array.Clear(slices);
        _spare.Push(slices);
    }

    private struct Slice
    {
        public double Squares, Cubes;
        public float Signs;
        public int Steps, Spikes;
        public bool HasRejections, IsUnusable;

        public void Add(double value)
        {
            Squares += value * value;
            Cubes += value * value * value;
            Steps++;
        }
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
