using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The trials that one page has not seen, and the chosen channel's raster.</summary>
internal sealed class TrialFeed
{
    private long _trialsSent;
    private long _rowsSent;
    private int _channel = -1;

    public void Write(TrialHistory history, int channel, FrameWriter frame)
    {
        if (history.TrialsEver > _trialsSent)
        {
            frame.Add("trials", Newest(history.Trials, history.TrialsEver - _trialsSent).Select(Describe));
        }

        bool isWhole = channel != _channel;
        _channel = channel;
        if (isWhole || history.RowsEver > _rowsSent)
        {
            object[] rows = [.. Newest(history.Rows, history.RowsEver - (isWhole ? 0 : _rowsSent)).Select(row => Describe(row, frame))];
            frame.Add("raster", new { isWhole, channel, rows });
        }

        _trialsSent = history.TrialsEver;
        _rowsSent = history.RowsEver;
    }

    private static IEnumerable<T> Newest<T>(IReadOnlyCollection<T> items, long count) => items.TakeLast((int)Math.Min(count, items.Count));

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

    private object Describe(TrialHistory.Row row, FrameWriter frame) => new
    {
        row.IsContaminated,
        row.StartS,
        row.EndS,
        TimesS = frame.Floats([.. row.Spikes.Where(spike => spike.Channel == _channel).Select(spike => spike.TimeS)]),
    };
}
