using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>Builds each level's PSTH from its clean trials, and keeps the first few of them on some channels for a raster.</summary>
internal sealed class ResponseCatcher : IStreamObserver
{
    private const int Bins = 150, RasterTrials = 20;

    private readonly StreamInfo _stream;
    private readonly int[] _channels;
    private readonly long _fromFrames, _binFrames;
    private readonly OutputHistory _history;
    private readonly Queue<GradedTrial> _waiting = [];
    private readonly SortedDictionary<LevelGroup, Level> _levels = [];
    private readonly double[] _countsByChannel;
    private long _nextTrim;

    public ResponseCatcher(StreamInfo stream, TrialSettings settings, int[] channels)
    {
        (_stream, _channels, _history) = (stream, channels, new(stream.ChannelCount));
        double fromS = Math.Min(0, settings.OffsetS) - (settings.WindowS / 10);
        double toS = Math.Max(0, settings.OffsetS + settings.WindowS) + (settings.WindowS / 10);
        _fromFrames = (long)Math.Round(fromS * stream.SampleRateHz);
        _binFrames = Math.Max(1, (long)Math.Round((toS - fromS) * stream.SampleRateHz / Bins));
        _countsByChannel = new double[channels.Length * Bins];
    }

    public void Add(GradedTrial trial)
    {
        if (trial.Quality == SignalQuality.Clean)
        {
            _waiting.Enqueue(trial);
        }
    }

    public void OnOutput(DenoiserOutput output)
    {
        _history.Add(output);
        CountUpTo(output.SettledSample);
        if (output.SettledSample >= _nextTrim)
        {
            _nextTrim = output.SettledSample + _stream.FramesIn(2000);
            _history.ForgetBefore(output.SettledSample - (Bins * _binFrames) - _stream.FramesIn(1000 * TrialTracker.LateS));
        }
    }

    public void OnEnd() => CountUpTo(long.MaxValue);

    public TrialPictures Pictures()
    {
        int channel = _channels[Enumerable.Range(0, _channels.Length).MaxBy(Modulation)];
        var levels = _levels.Select(pair => new LevelResponse(
            pair.Key.Label,
            [.. pair.Value.Counts.Zip(pair.Value.UsableFrames, (count, frames) => count * _stream.SampleRateHz / frames)],
            [.. pair.Value.Raster.Select(trial =>
                trial.Where(spike => spike.Channel == channel).Select(spike => spike.Sample / _stream.SampleRateHz).ToArray())]));
        return new([.. Enumerable.Range(0, Bins).Select(bin => (_fromFrames + ((bin + 0.5) * _binFrames)) / _stream.SampleRateHz)], channel, [.. levels]);
    }

    // Chi-square of a channel's PSTH against a flat one.
    private double Modulation(int row)
    {
        double[] counts = _countsByChannel[(row * Bins)..((row + 1) * Bins)];
        double mean = counts.Average();
        return mean == 0 ? 0 : counts.Sum(count => (count - mean) * (count - mean)) / mean;
    }

    private void CountUpTo(long settledSample)
    {
        while (_waiting.TryPeek(out var trial) && trial.Result.Trial.Sample + _fromFrames + (Bins * _binFrames) <= settledSample)
        {
            _waiting.Dequeue();
            if (!_levels.TryGetValue(trial.Level, out var level))
            {
                _levels[trial.Level] = level = new();
            }

            Count(level, trial.Result.Trial.Sample);
        }
    }

    private void Count(Level level, long start)
    {
        long first = start + _fromFrames, from = Math.Max(first, _history.StartSample), to = Math.Min(first + (Bins * _binFrames), _history.EndSample);
        AddUsable(from, to, _stream.ChannelCount);
        foreach (ref readonly var span in _history.Unusable)
        {
            AddUsable(Math.Max(from, span.StartSample), Math.Min(to, span.EndSample), -1);
        }

        List<OutputHistory.Spike>? raster = level.Raster.Count < RasterTrials ? [] : null;
        foreach (var spike in _history.Spikes(from, to))
        {
            long bin = (spike.Sample - first) / _binFrames;
            level.Counts[bin]++;
            if (Array.IndexOf(_channels, spike.Channel) is >= 0 and var row)
            {
                _countsByChannel[(row * Bins) + bin]++;
                raster?.Add(spike with { Sample = spike.Sample - start });
            }
        }

        if (raster is not null)
        {
            level.Raster.Add([.. raster]);
        }

        void AddUsable(long begin, long end, int channels)
        {
            for (long bin = (begin - first) / _binFrames; begin < end && first + (bin * _binFrames) < end; bin++)
            {
                level.UsableFrames[bin] += channels * (Math.Min(end, first + ((bin + 1) * _binFrames)) - Math.Max(begin, first + (bin * _binFrames)));
            }
        }
    }

    private sealed class Level
    {
        public double[] Counts { get; } = new double[Bins];

        public double[] UsableFrames { get; } = new double[Bins];

        public List<OutputHistory.Spike[]> Raster { get; } = [];
    }
}
