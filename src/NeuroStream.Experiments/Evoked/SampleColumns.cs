using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Columns of a table that has a row for each sample.</summary>
/// <param name="Values">The columns asked for, in that order.</param>
/// <param name="SkippedRow">The first blank row among the samples, which without a time column would shift all that follow.</param>
internal sealed record SampleColumns(double[][] Values, long? SkippedRow)
{
    private const long MostCells = 50_000_000;

    public static ColumnName Time { get; } = new("time", "t", "times", "timestamp", "seconds", "sec", "s") { Units = TrialAttributes.TimeUnits };

    /// <summary>Seconds for one of the first column, if its cells carry a unit of time, as in <c>0.5 ms</c>.</summary>
    public double? TimeScale { get; private init; }

    public static SampleColumns Read(TableReader table, IReadOnlyList<int> columns)
    {
        List<double>[] values = [.. columns.Select(_ => new List<double>())];
        long? skipped = null;
        long rows = 0;
        double? timeScale = null;
        for (long previous = 0, spacing = long.MaxValue; table.Read(); previous = table.Row)
        {
            if (++rows * columns.Count > MostCells)
            {
                throw new InputException($"{table.Path}: row {table.Row} is over the limit of {MostCells:N0} values; split the table.");
            }

            // Some programs leave a blank line after every row, so only a change of spacing counts.
            skipped ??= rows > 2 && table.Row - previous != spacing ? (table.Row - previous > spacing ? table.Row : previous) - 1 : null;
            spacing = table.Row - previous;
            for (int i = 0; i < values.Length; i++)
            {
                if (i == 0 && values.Length > 1 && Time.SplitUnit(table[columns[0]]).Scale is > 0 and var scale)
                {
                    timeScale ??= scale;
                    values[0].Add(table.NumberAndUnit(columns[0], Time).Number * scale / timeScale.Value);
                    continue;
                }

                values[i].Add(table.OptionalNumber(columns[i]) ?? throw table.Error(columns[i], "a value is missing; fill it in, or remove the column."));
            }
        }

        return rows > 0
            ? new([.. values.Select(column => column.ToArray())], skipped) { TimeScale = timeScale }
            : throw new InputException($"{table.Path}: the table has no rows of numbers; check the path.");
    }

    public static bool Rises(double[] values) => values.Zip(values.Skip(1)).All(pair => pair.Second > pair.First);

    /// <summary>Call this when the rows' order is all that gives their times.</summary>
    public void CheckNoRowSkipped(string path)
    {
        if (SkippedRow is { } row)
        {
            throw new InputException($"{path}: row {row} is blank, and may be a missing sample; fill it in or delete it.");
        }
    }
}
