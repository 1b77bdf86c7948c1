using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The trials that one page has not seen, and the raster of the chosen channel or unit.</summary>
internal sealed class TrialFeed
{
    private long _trialsSent;
    private long _rowsSent;
    private int _channel = -1;
    private int? _unit;

    public void Write(TrialHistory history, int channel, int? unit, FrameWriter frame)
    {
        if (history.TrialsEver > _trialsSent)
        {
            frame.Add("trials", Newest(history.Trials, history.TrialsEver - _trialsSent).Select(Describe));
        }

        bool isWhole = channel != _channel || unit != _unit;
        _channel = channel;
        _unit = unit;
        if (isWhole || history.RowsEver > _rowsSent)
        {
            object[] rows =
            [
                .. Newest(history.Rows, history.RowsEver - (isWhole ? 0 : _rowsSent))
                    .Where(row => unit is null || row.Units.Contains(unit.Value)).Select(row => Describe(row, frame)),
            ];
            frame.Add("raster", new { isWhole, channel, unit, rows });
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

    private bool IsShown(TrialHistory.Mark spike) => _unit is null ? spike.Channel == _channel : spike.Unit == _unit;

    private object Describe(TrialHistory.Row row, FrameWriter frame) => new
    {
        row.IsContaminated,
        row.StartS,
        row.EndS,
        TimesS = frame.Floats([.. row.Spikes.Where(IsShown).Select(spike => spike.TimeS)]),
    };
}
