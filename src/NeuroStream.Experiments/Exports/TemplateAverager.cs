using System.Runtime.CompilerServices;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

/// <summary>The mean denoised signal around each channel's spikes, on that channel and those nearest to it.</summary>
internal sealed class TemplateAverager : IStreamObserver
{
    private const double ReachMs = 1.35;
    private const int MostNeighbours = 32;

    private readonly int _channels;
    private readonly int _reach;
    private readonly int[][] _neighbours;
    private readonly double[]?[] _sums;
    private readonly long[] _counts;
    private readonly SpanList<float> _recent = new();
    private readonly Queue<(long Sample, int Channel)> _waiting = [];
    private long _firstRecentSample;

    public TemplateAverager(StreamInfo stream, IReadOnlyList<ProbeSite> sites)
    {
        _channels = stream.ChannelCount;
        _reach = Math.Max(1, stream.FramesIn(ReachMs));
        _sums = new double[_channels][];
        _counts = new long[_channels];
        _neighbours = [.. sites.Select(own => Enumerable.Range(0, _channels)
            .Where(other => sites[other].Shank == own.Shank)
            .OrderBy(other => double.Hypot(sites[other].XUm - own.XUm, sites[other].YUm - own.YUm))
            .Take(MostNeighbours)
            .ToArray())];
    }

    /// <summary>Of a template, with the spike's own sample in the middle.</summary>
    public int Frames => 2 * _reach;

    public DenoiserTaps Taps => DenoiserTaps.Denoised;

    private long EndRecentSample => _firstRecentSample + (_recent.Count / _channels);

    public void OnOutput(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Verdict == Verdict.Spike)
            {
                _waiting.Enqueue((spike.Sample, spike.Channel));
            }
        }

        var microvolts = output.Denoised;
        foreach (var run in output.Runs)
        {
            if (run.FirstSample != EndRecentSample)
            {
                _recent.Clear();
                _firstRecentSample = run.FirstSample;
            }

            _recent.AddRange(microvolts[..(run.FrameCount * _channels)]);
            microvolts = microvolts[(run.FrameCount * _channels)..];
            AddSettled();
        }
    }

    /// <summary>Interleaved microvolts on all channels; zeros far from this one, and everywhere if it had no spike.</summary>
    public float[] MeanOf(int channel)
    {
        float[] mean = new float[Frames * _channels];
        int[] neighbours = _neighbours[channel];
        foreach (var (at, sum) in (_sums[channel] ?? []).Index())
        {
            mean[(at / neighbours.Length * _channels) + neighbours[at % neighbours.Length]] = (float)(sum / _counts[channel]);
        }

        return mean;
    }

    private void AddSettled()
    {
        while (_waiting.TryPeek(out var spike) && spike.Sample + _reach <= EndRecentSample)
        {
            _waiting.Dequeue();

            // A spike at the edge of a gap has no whole waveform.
            if (spike.Sample - _reach - _firstRecentSample is >= 0 and var first)
            {
                Add(spike.Channel, _recent.Span.Slice((int)first * _channels, Frames * _channels));
            }
        }

        int spare = Math.Max(0, (_recent.Count / _channels) - Frames);
        _recent.RemoveFirst(spare * _channels);
        _firstRecentSample += spare;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int channel, ReadOnlySpan<float> window)
    {
        int[] neighbours = _neighbours[channel];
        double[] sums = _sums[channel] ??= new double[Frames * neighbours.Length];
        for (int row = 0, at = 0; row < window.Length; row += _channels)
        {
            foreach (int neighbour in neighbours)
            {
                sums[at++] += window[row + neighbour];
            }
        }

        _counts[channel]++;
    }
}
