using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Watches when the mean of some channels moves with the trials, whatever their level.</summary>
internal sealed class EvokedSurvey : IStreamObserver
{
    private readonly StreamInfo _stream;
    private readonly int[] _channels;
    private readonly int[] _edges;
    private readonly TimeCourse _course = new();
    private readonly PriorityQueue<long, long> _open = new();

    /// <summary>For each recent sample, the sum of all before it.</summary>
    private readonly double[] _sums;
    private double _sum;
    private long _wholeFrom, _end;

    /// <param name="stream">What the blocks hold.</param>
    /// <param name="channels">Those to average.</param>
    /// <param name="trials">Null to follow the source's own.</param>
    public EvokedSurvey(StreamInfo stream, int[] channels, IReadOnlyList<Marker>? trials)
    {
        _stream = stream;
        _channels = channels;
        _edges = [.. TimeCourse.EdgesS.Select(edge => (int)Math.Round(edge * stream.SampleRateHz))];
        _sums = new double[stream.FramesIn(1000 * TrialTracker.LateS)];
        FollowsMarkers = trials is null;
        _open.EnqueueRange((trials ?? []).Select(trial => (trial.Sample, trial.Sample)));
    }

    private bool FollowsMarkers { get; }

    public void OnMarker(Marker marker)
    {
        if (FollowsMarkers && marker.Kind == MarkerKind.Trial)
        {
            _open.Enqueue(marker.Sample, marker.Sample);
        }
    }

    public void OnRaw(SignalBlock block)
    {
        _wholeFrom = block.FirstSample == _end ? _wholeFrom : block.FirstSample;
        for (int frame = 0; frame < block.FrameCount; frame++)
        {
            long sample = block.FirstSample + frame;
            _sums[sample % _sums.Length] = _sum;
            while (_open.TryPeek(out long start, out _) && start + _edges[^1] <= sample)
            {
                Count(_open.Dequeue(), sample);
            }

            foreach (int channel in _channels)
            {
                int at = (frame * _stream.ChannelCount) + channel;
                float value = _stream.Format == SampleFormat.Integer16 ? block.Integers[at] : block.Floats[at];
                _sum += float.IsFinite(value) ? value * _stream.Scales[channel] : 0;
            }
        }

        _end = block.EndSample;
    }

    /// <summary>The times before the next trial at which the signal plainly changes from one bin to the next, which slow drift does not.</summary>
    public List<double> DeflectionsS(double intervalS)
    {
        // The first 2 ms may hold the stimulus's own artifact.
        var steps = Enumerable.Range(0, TimeCourse.BinsWithin(intervalS)).Skip(3)
            .Where(bin => _edges[bin - 1] < _edges[bin] && _edges[bin] < _edges[bin + 1])
            .Select(bin => (TimeS: TimeCourse.EdgesS[bin], Score: Math.Abs(_course.Score(row => row[bin] - row[bin - 1])))).ToList();
        double least = Math.Max(_course.PlainScore, steps.Select(step => step.Score).DefaultIfEmpty().Max() / 3);
        return [.. steps.Where(step => step.Score >= least).Select(step => step.TimeS)];
    }

    private void Count(long start, long now)
    {
        if (start < _wholeFrom || start <= now - _sums.Length)
        {
            return;
        }

        double[] row = _course.NextRow();
        for (int bin = 0; bin < row.Length; bin++)
        {
            double sum = _sums[(start + _edges[bin + 1]) % _sums.Length] - _sums[(start + _edges[bin]) % _sums.Length];
            row[bin] += sum / Math.Max(1, _edges[bin + 1] - _edges[bin]);
        }
    }
}
