using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Licks;

/// <summary>Licks in a table: a row for each lick with its onset and perhaps its offset, or a row for each ON and OFF event.</summary>
internal static class LickTable
{
    /// <summary>The name of the series in a table with no spout column.</summary>
    public const string OnlySpout = "licks";

    private static readonly ColumnName s_onset = new(
        "onset", "lick_onset", "onsets", "onset_time", "lick_on", "on", "lick_time", "lick_times", "lick_start", "start", "start_time",
        "time", "timestamp", "t", "lick", "licks")
    { Units = TrialAttributes.TimeUnits };

    private static readonly ColumnName s_offset = new(
        "offset", "lick_offset", "offsets", "offset_time", "lick_off", "off", "lick_end", "end", "end_time", "stop")
    {
        Units = TrialAttributes.TimeUnits,
    };

    private static readonly ColumnName s_state = new("state", "event", "action", "edge", "contact");
    private static readonly ColumnName s_spout = new("spout", "lickometer", "bottle", "sipper", "port", "side");

    public static ColumnName[] Columns => [s_onset, s_offset, s_state, s_spout];

    public static IReadOnlyList<LickSeries> Read(TableReader table, Action<string> warn)
    {
        bool isBare = table is { HasHeader: false, ColumnCount: <= 2 } && table.Find(s_onset) is null;
        var onset = isBare ? new(s_onset, 0, 1) : table.Require(s_onset);
        var offset = isBare && table.ColumnCount == 2 ? new(s_offset, 1, 1) : table.Find(s_offset);
        var (state, spout) = (offset is null ? table.Find(s_state) : null, table.Find(s_spout));
        var rows = new Dictionary<string, List<Row>>(StringComparer.OrdinalIgnoreCase);
        while (table.Read())
        {
            double onsetS = table.Quantity(onset) ?? throw table.Error(onset.Index, "the time is missing; fill it in or remove the row.");
            double offsetS = offset is null ? double.NaN : table.Quantity(offset) ?? double.NaN;
            if (offsetS < onsetS)
            {
                throw table.Error(offset!.Index, "the lick ends before it begins; give the time of its offset, not its duration.");
            }

            string name = spout is null ? OnlySpout : table[spout.Index];
            var own = rows.TryGetValue(name, out var known) ? known : rows[name] = [];
            if (isBare && own.Count > 0 && onsetS < own[^1].OnsetS)
            {
                throw table.Error(0, "the time goes back, so these may not be lick times; if they are, sort them or give the column the header onset.");
            }

            own.Add(new(onsetS, offsetS, state is null || IsContact(table, state.Index)));
        }

        LickSeries[] all =
        [
            .. rows.Select(pair =>
                state is null ? Series(pair.Key, pair.Value) : LickSeries.FromEdges(pair.Key, pair.Value.Select(row => (row.OnsetS, row.IsContact)))),
        ];
        if (all.Sum(series => series.OnsetsS.Length - series.OnsetsS.Distinct().Count()) is > 0 and var repeats)
        {
            warn($"{table.Path}: {Wording.Count(repeats, "lick")} with the same onset as another; each is counted.");
        }

        return all;
    }

    private static LickSeries Series(string spout, List<Row> rows) =>
        new(spout, [.. rows.Select(row => row.OnsetS)], [.. rows.Select(row => row.OffsetS)]);

    private static bool IsContact(TableReader table, int column) => ColumnName.Fold(table[column]) switch
    {
        "on" or "onset" or "lick" or "lickon" or "high" or "rise" => true,
        "off" or "offset" or "lickoff" or "low" or "fall" => false,
        _ => TrialAttributes.ParseFlag(table[column]) ?? throw table.Error(column, "this is neither ON nor OFF; keep only the rows of licks."),
    };

    private readonly record struct Row(double OnsetS, double OffsetS, bool IsContact);
}
