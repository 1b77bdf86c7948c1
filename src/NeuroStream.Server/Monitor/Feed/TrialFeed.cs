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

        Row[] added = [.. latest.Select(Cut).OfType<Row>()];
        Array.ForEach(added, _rows.Enqueue);
        while (_rows.Count > MaxTrials || (added.Length > 0 && _rows.Sum(row => row.Spikes.Length) > MaxSpikes))
        {
            _rows.Dequeue();
        }

        bool isWhole = channel != _channel;
        _channel = channel;
        if (isWhole || added.Length > 0)
        {
            object[] rows = [.. (isWhole ? [.. _rows] : added).Select(row => Describe(row, frame))];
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
        return start < _knownFromSample ? null : new(
            result.IsContaminated,
            Seconds(start),
            Seconds(end),
            [.. _recent.Where(spike => spike.Sample >= start && spike.Sample < end).Select(spike => (spike.Channel, Seconds(spike.Sample)))]);
    }

    private sealed record Row(bool IsContaminated, float StartS, float EndS, (int Channel, float TimeS)[] Spikes);
}
