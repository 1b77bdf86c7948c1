using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Watches when trials come and when spikes follow them, which is what a window must fit.</summary>
internal sealed class TrialSurvey(StreamInfo stream) : IStreamObserver
{
    // Tables round their times.
    private const double LeewayS = 0.001;

    private readonly List<Marker> _trials = [];
    private readonly PriorityQueue<long, long> _open = new();
    private readonly SpanList<long> _spikes = new();
    private long _keptFrom;

    /// <summary>False to ignore the source's own trials, when a table gives them through <see cref="Add"/>.</summary>
    public bool FollowsMarkers { get; init; } = true;

    public IReadOnlyList<Marker> Trials => _trials;

    /// <summary>All channels' spikes.</summary>
    public TimeCourse Spikes { get; } = new();

    public void Add(Marker trial)
    {
        _trials.Add(trial);
        _open.Enqueue(trial.Sample, trial.Sample);
    }

    public void OnMarker(Marker marker)
    {
        if (FollowsMarkers && marker.Kind == MarkerKind.Trial)
        {
            Add(marker);
        }
    }

    public void OnOutput(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Verdict == Verdict.Spike)
            {
                _spikes.Add(spike.Sample);
            }
        }

        while (_open.TryPeek(out long start, out _) && start + stream.FramesInSeconds(TimeCourse.SpanS) <= output.SettledSample)
        {
            Count(_open.Dequeue());
        }

        long needed = output.SettledSample - stream.FramesInSeconds(TrialTracker.LateS);
        if (needed > _keptFrom + stream.FramesInSeconds(1))
        {
            _keptFrom = needed;
            _spikes.RemoveFirst(FirstSpikeFrom(needed));
        }
    }

    /// <summary>The time from one trial to the next that nine in ten reach, so that one doubled trigger does not decide it.</summary>
    public double IntervalS()
    {
        long[] starts = Starts();
        long[] intervals = [.. starts.Zip(starts.Skip(1), (start, next) => next - start).Order()];
        return intervals.Length == 0 ? double.PositiveInfinity : intervals[intervals.Length / 10] / stream.SampleRateHz;
    }

    /// <summary>How many trials' windows reach into a later trial.</summary>
    public int Overlapping(TrialWindows windows)
    {
        long[] starts = Starts();
        return _trials.Count(trial =>
        {
            var window = windows.For(trial);
            int next = Array.BinarySearch(starts, trial.Sample) + 1;
            return next < starts.Length && starts[next] - trial.Sample < stream.FramesInSeconds(window.OffsetS + window.WindowS - LeewayS);
        });
    }

    private long[] Starts() => [.. _trials.Select(trial => trial.Sample).Distinct().Order()];

    private int FirstSpikeFrom(long sample) => _spikes.CountBefore(sample, static spike => spike);

    private void Count(long start)
    {
        if (start < _keptFrom)
        {
            return;
        }

        double[] row = Spikes.NextRow();
        for (int bin = 0; bin < row.Length; bin++)
        {
            row[bin] += FirstSpikeOf(bin + 1) - FirstSpikeOf(bin);
        }

        int FirstSpikeOf(int bin) => FirstSpikeFrom(start + stream.FramesInSeconds(TimeCourse.EdgesS[bin]));
    }
}
