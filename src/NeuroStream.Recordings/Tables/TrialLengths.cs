using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>How long each trial of a table lasts, from a column of durations or of ends.</summary>
internal sealed class TrialLengths(TableReader table, TableColumn column, TableColumn? start, double sampleRateHz)
{
    /// <summary>Seconds.</summary>
    public static ColumnName Duration { get; } = new("duration", "trial_duration", "stimulus_duration", "stim_duration", "tone_duration", "dur")
    { Units = TrialAttributes.TimeUnits };

    public static ColumnName End { get; } = new(
        "end", "end_time", "trial_end", "stop", "stop_time", "t_end", "t_stop", "offset", "offset_time", "stimulus_offset", "stim_offset")
    { Units = TrialAttributes.TimeUnits };

    /// <summary>Null if the table does not say.</summary>
    public static TrialLengths? Find(TableReader table, TableColumn? start, double sampleRateHz)
    {
        if (!table.IsChosen(End) && Optional(table, Duration) is { } duration)
        {
            return new(table, duration, null, sampleRateHz);
        }

        if (start is null || Optional(table, End) is not { } end)
        {
            return null;
        }

        bool hasUnit = End.MatchChosen(table.Headers[end.Index]).Unit.Length > 0;
        return new(table, hasUnit ? end : end with { Scale = start.Scale }, start, sampleRateHz);
    }

    /// <summary>The current row's length in seconds; blank if it has none that can be read.</summary>
    public string Cell()
    {
        if (!HoldsTime(column) || (start is not null && !HoldsTime(start)))
        {
            return "";
        }

        double lengthS = Seconds(column) - (start is null ? 0 : Seconds(start));
        return lengthS > 0 ? Math.Round(lengthS, 7).ToString(CultureInfo.InvariantCulture) : "";
    }

    // A table must not be refused for a column that nobody asked about, such as "duration (cycles)".
    private static TableColumn? Optional(TableReader table, ColumnName name)
    {
        var matches = table.Headers.Select(name.Match).OfType<NameMatch>().ToList();
        bool isPlain = matches.TrueForAll(match => !double.IsNaN(match.Scale)) && matches.DistinctBy(match => match.Rank).Count() == matches.Count;
        return isPlain || table.IsChosen(name) ? table.Find(name) : null;
    }

    private bool HoldsTime(TableColumn time) => CellNumber.IsNumber(time.Name.SplitUnit(table[time.Index]).Number);

    private double Seconds(TableColumn time)
    {
        var (number, ownScale) = table.NumberAndUnit(time.Index, time.Name);
        return (ownScale ?? time.Scale) is not 0 and var scale ? number * scale : number / sampleRateHz;
    }
}
