using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The latest trials, with every channel's spikes, so that choosing another channel redraws the raster at once.</summary>
internal sealed class TrialHistory(LivePipeline pipeline) : IDisposable
{
    /// <summary>As many as the page keeps.</summary>
    private const int MaxTrials = 60;
    private const int MaxSpikes = 1 << 19;
    private const double LeadS = 0.2;

    /// <summary>Enough for a long window in a trial that is marked late.</summary>
    private const double RecentMs = 30_000;

    private readonly SpikeSubscription _spikes = pipeline.Subscribe(new SpikeSubscription());
    private readonly TrialSubscription _results = pipeline.Subscribe(new TrialSubscription());
    private readonly SpanList<(long Sample, int Channel, int Unit)> _recent = new();
    private readonly Queue<TrialResult> _trials = new();
    private readonly Queue<Row> _rows = new();

    /// <summary>A wide array's rows are large and outlive the young heap, where memory is seldom collected, so their lists are used again.</summary>
    private readonly Stack<List<Mark>> _spare = new();
    private long _knownFromSample;

    /// <summary>The oldest first.</summary>
    public IReadOnlyCollection<TrialResult> Trials => _trials;

    public IReadOnlyCollection<Row> Rows => _rows;

    /// <summary>Counts those that have been let go too, as does <see cref="RowsEver"/>.</summary>
    public long TrialsEver { get; private set; }

    public long RowsEver { get; private set; }

    public void CatchUp()
    {
        if (pipeline.Stream is not { } stream)
        {
            return;
        }

        // Results are taken first, so that the spikes of every trial among them have arrived.
        var results = _results.TryRead(out var trials) ? trials.Items : [];
        bool hasSpikes = _spikes.TryRead(out var spikes);
        if (hasSpikes)
        {
            Remember(spikes);
        }

        foreach (var result in results.TakeLast(MaxTrials))
        {
            Add(result, stream);
        }

        if (hasSpikes)
        {
            Forget(spikes.SettledSample - stream.FramesIn(RecentMs));
        }
    }

    public void Dispose()
    {
        _spikes.Dispose();
        _results.Dispose();
    }

    private void Remember(SpikeBatch batch)
    {
        if (batch.Missed > 0)
        {
            _knownFromSample = batch.Count > 0 ? batch.Events[0].Sample : batch.SettledSample;
        }

        foreach (ref readonly var spike in batch.Events)
        {
            _recent.Add((spike.Sample, spike.Channel, spike.Unit ?? Mark.Unsorted));
        }
    }

    /// <summary>Forgetting moves all the rest, so it waits until a quarter can go.</summary>
    private void Forget(long beforeSample)
    {
        int stale = Math.Max(CountBefore(beforeSample), _recent.Count - (MaxSpikes / 2));
        if (stale > _recent.Count / 4)
        {
            _knownFromSample = Math.Max(_knownFromSample, _recent[stale - 1].Sample + 1);
            _recent.RemoveFirst(stale);
        }
    }

    private int CountBefore(long sample) => _recent.CountBefore(sample, static spike => spike.Sample);

    private void Add(TrialResult result, StreamInfo stream)
    {
        TrialsEver++;
        _trials.Enqueue(result);
        if (_trials.Count > MaxTrials)
        {
            _trials.Dequeue();
        }

        if (Cut(result, stream) is not { } row)
        {
            return;
        }

        RowsEver++;
        _rows.Enqueue(row);
        while (_rows.Count > MaxTrials || _rows.Sum(kept => kept.Spikes.Count) > MaxSpikes)
        {
            _spare.Push(_rows.Dequeue().Spikes);
        }
    }

    /// <returns>Null if some of its spikes were not seen, since the row would look like a silent neuron.</returns>
    private Row? Cut(TrialResult result, StreamInfo stream)
    {
        long zero = result.Trial.Sample, end = result.WindowEndSample;
        long start = Math.Min(zero, result.WindowStartSample) - Math.Min(stream.FramesIn(1000 * LeadS), (end - result.WindowStartSample) / 4);
        float Seconds(long sample) => (float)((sample - zero) / stream.SampleRateHz);
        if (start < _knownFromSample)
        {
            return null;
        }

        var spikes = _spare.TryPop(out var spare) ? spare : [];
        spikes.Clear();
        foreach (var (sample, channel, unit) in _recent.Span[CountBefore(start)..CountBefore(end)])
        {
            spikes.Add(new(channel, unit, Seconds(sample)));
        }

        return new(result.IsContaminated, Seconds(start), Seconds(end), spikes, [.. result.Units.Select(count => count.Unit.Number)]);
    }

    /// <param name="IsContaminated">The trial's verdict.</param>
    /// <param name="StartS">From the trial's start.</param>
    /// <param name="EndS">From the trial's start.</param>
    /// <param name="Spikes">Of every channel.</param>
    /// <param name="Units">The numbers of those that were matched in the trial's window.</param>
    internal sealed record Row(bool IsContaminated, float StartS, float EndS, List<Mark> Spikes, int[] Units);

    internal readonly record struct Mark(int Channel, int Unit, float TimeS)
    {
        public const int Unsorted = 0;
    }
}
