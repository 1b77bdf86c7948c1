using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>Trials as they come, and the chosen channel's raster. Every channel's spikes are kept, so that choosing another redraws it at once.</summary>
internal sealed class TrialFeed(StreamInfo stream)
{
    /// <summary>As many as the page keeps.</summary>
    private const int MaxTrials = 60;
    private const int MaxSpikes = 1 << 19;
    private const double LeadS = 0.2;

    /// <summary>Enough for a long window in a trial that is marked late.</summary>
    private const double RecentMs = 30_000;

    private readonly Queue<(long Sample, int Channel)> _recent = new();
    private readonly Queue<Row> _rows = new();

    /// <summary>A wide array's rows are large and outlive the young heap, where memory is seldom collected, so their lists are used again.</summary>
    private readonly Stack<List<(int Channel, float TimeS)>> _spare = new();
    private long _knownFromSample = long.MaxValue;
    private int _channel = -1;

    public void Write(IReadOnlyList<TrialResult> results, SpikeBatch? spikes, int channel, FrameWriter frame)
    {
        Remember(spikes);
        TrialResult[] latest = [.. results.TakeLast(MaxTrials)];
        if (latest.Length > 0)
        {
            frame.Add("trials", latest.Select(Describe));
        }

        int added = 0;
        foreach (var row in latest.Select(Cut).OfType<Row>())
        {
            added++;
            _rows.Enqueue(row);
            while (_rows.Count > MaxTrials || _rows.Sum(kept => kept.Spikes.Count) > MaxSpikes)
            {
                _spare.Push(_rows.Dequeue().Spikes);
            }
        }

        bool isWhole = channel != _channel;
        _channel = channel;
        if (isWhole || added > 0)
        {
            object[] rows = [.. _rows.TakeLast(isWhole ? MaxTrials : added).Select(row => Describe(row, frame))];
            frame.Add("raster", new { isWhole, channel, rows });
        }
    }

    private static object Describe(TrialResult result) => new
    {
        Number = result.Index + 1,
        LevelDb = result.Trial.Number(TrialAttributes.Level),
        Label = result.Trial.Text(TrialAttributes.Type) ?? result.Trial.Name,
        result.MeanRateHz,
        result.ArtifactScore,
        result.IsContaminated,
        result.IsComplete,
    };

    private object Describe(Row row, FrameWriter frame) => new
    {
        row.IsContaminated,
        row.StartS,
        row.EndS,
        TimesS = frame.Floats([.. row.Spikes.Where(spike => spike.Channel == _channel).Select(spike => spike.TimeS)]),
    };

    private void Remember(SpikeBatch? batch)
    {
        if (batch is null)
        {
            return;
        }

        if (_knownFromSample == long.MaxValue || batch.Missed > 0)
        {
            _knownFromSample = batch.Count > 0 ? batch.Events[0].Sample : batch.SettledSample;
        }

        foreach (ref readonly var spike in batch.Events)
        {
            if (spike.Verdict == Verdict.Spike)
            {
                _recent.Enqueue((spike.Sample, spike.Channel));
            }
        }

        while (_recent.TryPeek(out var oldest) && (_recent.Count > MaxSpikes / 2 || oldest.Sample < batch.SettledSample - stream.FramesIn(RecentMs)))
        {
            _knownFromSample = Math.Max(_knownFromSample, _recent.Dequeue().Sample + 1);
        }
    }

    /// <returns>Null if some of its spikes were not seen, since the row would look like a silent neuron.</returns>
    private Row? Cut(TrialResult result)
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
        foreach (var (sample, channel) in _recent)
        {
            if (sample >= start && sample < end)
            {
                spikes.Add((channel, Seconds(sample)));
            }
        }

        return new(result.IsContaminated, Seconds(start), Seconds(end), spikes);
    }

    private sealed record Row(bool IsContaminated, float StartS, float EndS, List<(int Channel, float TimeS)> Spikes);
}
