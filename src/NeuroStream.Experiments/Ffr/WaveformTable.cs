using NeuroStream.Analysis;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Waveforms in the columns of a table. A time column, if there is one, gives their rate and their start.</summary>
internal sealed record WaveformTable(string[] Names, double[][] Columns, double? RateHz, double StartS)
{
    /// <summary>Reads the columns that <paramref name="named"/> finds, or all but the time if it finds none.</summary>
    public static WaveformTable Read(TableReader table, double? rateHz, IReadOnlyList<TableColumn> named, Action<string> warn)
    {
        var time = table.Find(SampleColumns.Time);
        var others = named.Count > 0 ? named.Select(column => column.Index) : WithoutRemarks(table, time, warn);
        int[] columns = [.. time is null ? others : others.Prepend(time.Index)];
        var samples = SampleColumns.Read(table, columns);
        string[] names = [.. columns.Select(column => table.Headers[column])];
        double[] first = samples.Values[0];
        if (time is null && samples.TimeScale is null && !(named.Count == 0 && columns.Length > 1 && SampleColumns.Rises(first)))
        {
            samples.CheckNoRowSkipped(table.Path);
            return new(names, samples.Values, rateHz, 0);
        }

        double step = (SampleColumns.Rises(first) ? TimeAxis.EvenStep(first) : null)
            ?? throw new InputException(
                $"{table.Path}: the times in column {columns[0] + 1} do not rise evenly; fill in missing rows, or write more digits.");
        if ((samples.TimeScale ?? SecondsPerUnit(table.Path, names[0], step, rateHz, warn)) is not { } unitS)
        {
            // Rows may be numbered from 0 or 1; only a count that starts below 0 tells where the onset is.
            return new(names[1..], samples.Values[1..], rateHz, Math.Min(0, first[0]) / rateHz ?? 0);
        }

        double ownHz = 1 / (step * unitS);
        return rateHz is null || Math.Abs((ownHz / rateHz.Value) - 1) < 0.002
            ? new(names[1..], samples.Values[1..], rateHz ?? Math.Round(ownHz, 4), first[0] * unitS)
            : throw new InputException(
                $"{table.Path}: its times give {ownHz:G6} Hz, not the {rateHz} Hz given; correct one, and name the column time_s or time_ms.");
    }

    private static List<int> WithoutRemarks(TableReader table, TableColumn? time, Action<string> warn)
    {
        List<int> columns = [.. Enumerable.Range(0, table.ColumnCount).Where(column => column != time?.Index)];
        var remarks = columns.FindAll(table.HoldsRemarks);
        if (remarks.Count == 0 || remarks.Count == columns.Count)
        {
            return columns;
        }

        warn($"{table.Path}: left out for holding no waveform: {string.Join(", ", remarks.Select(at => $"column {at + 1} ({table.Headers[at]})"))}.");
        return [.. columns.Except(remarks)];
    }

    /// <summary>Null for a column that counts samples.</summary>
    private static double? SecondsPerUnit(string path, string header, double step, double? rateHz, Action<string> warn)
    {
        if (SampleColumns.Time.MatchChosen(header) is { Unit.Length: > 0, Scale: var scale })
        {
            return scale == 0 ? null : scale;
        }

        if (step == 1)
        {
            return null;
        }

        // In seconds, such steps could hold no frequency-following response.
        bool isMs = 1 / step <= StreamInfo.MaxRateHz / 1000;
        if (isMs && rateHz is null)
        {
            warn($"{path}: the times are taken as milliseconds; name the column time_ms or time_s to be sure.");
        }

        return isMs ? 1e-3 : 1;
    }
}
