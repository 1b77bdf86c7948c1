using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

/// <summary>The mean denoised signal around each train's spikes, on its channel and those nearest to it.</summary>
internal sealed class TemplateAverager : IStreamObserver
{
    private const double ReachMs = 1.35;
    private const int MostNeighbours = 32;

    private readonly int _channels;
    private readonly int _reach;
    private readonly int[][] _neighbours;
    private readonly SpikeTrains _trains;
    private readonly Dictionary<int, (double[] Sums, long Count)> _totals = [];
    private readonly SpanList<float> _recent = new();
    private readonly Queue<(long Sample, int Id)> _waiting = [];
    private long _firstRecentSample;

    public TemplateAverager(StreamInfo stream, IReadOnlyList<ProbeSite> sites, SpikeTrains trains)
    {
        _channels = stream.ChannelCount;
        _reach = Math.Max(1, stream.FramesIn(ReachMs));
        _trains = trains;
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
                _waiting.Enqueue((spike.Sample, _trains.IdOf(spike)));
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

    /// <summary>The train's own channel, and then the others by distance.</summary>
    public int[] ChannelsOf(int id) => _neighbours[_trains.ChannelOf(id)];

    /// <summary>Each value, with its channel's place in <see cref="ChannelsOf"/>; none if no spike had a whole waveform.</summary>
    public IEnumerable<(int Frame, int Channel, int Rank, float Uv)> MeanOf(int id)
    {
        int[] channels = ChannelsOf(id);
        var (sums, count) = _totals.GetValueOrDefault(id, ([], 0));
        return sums.Select((sum, at) => (at / channels.Length, channels[at % channels.Length], at % channels.Length, (float)(sum / count)));
    }

    private void AddSettled()
    {
        while (_waiting.TryPeek(out var spike) && spike.Sample + _reach <= EndRecentSample)
        {
            _waiting.Dequeue();

            // A spike at the edge of a gap has no whole waveform.
            if (spike.Sample - _reach - _firstRecentSample is >= 0 and var first)
            {
                Add(spike.Id, _recent.Span.Slice((int)first * _channels, Frames * _channels));
            }
        }

        int spare = Math.Max(0, (_recent.Count / _channels) - Frames);
        _recent.RemoveFirst(spare * _channels);
        _firstRecentSample += spare;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int id, ReadOnlySpan<float> window)
    {
        int[] neighbours = ChannelsOf(id);
        ref var total = ref CollectionsMarshal.GetValueRefOrAddDefault(_totals, id, out _);
        double[] sums = total.Sums ??= new double[Frames * neighbours.Length];
        for (int row = 0, at = 0; row < window.Length; row += _channels)
        {
            foreach (int neighbour in neighbours)
            {
                sums[at++] += window[row + neighbour];
            }
        }

        total.Count++;
    }
}
