using NeuroStream.Recordings;
using NeuroStream.Recordings.Abr;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Tables of averaged brainstem responses that say their own sample rate.</summary>
internal static class AbrTable
{
    /// <summary>No average of an evoked potential stays under a nanovolt, so values this small are volts.</summary>
    private const double MostVolts = 1e-3;

    /// <summary>Null, with no row read, for any other table.</summary>
    public static AbrFile? Read(TableReader table, double? rateHz, bool levelIsNamed, Action<string> warn)
    {
        if (table.Headers.Any(header => ColumnName.Fold(header) == "sampper"))
        {
            return FromBioSig(table);
        }

        bool hasLevelColumn = levelIsNamed || table.Headers.Any(header => TrialAttributes.Level.Match(header) is not null);
        return hasLevelColumn ? null : FromColumns(table, rateHz, warn);
    }

    /// <summary>BioSigRZ's export: a row for each record, with its samples numbered from 0 after many columns of other things.</summary>
    private static AbrFile FromBioSig(TableReader table)
    {
        int[] Named(params string[] names) =>
            [.. Enumerable.Range(0, table.ColumnCount).Where(column => names.Contains(ColumnName.Fold(table.Headers[column])))];
        var level = table.Require(TrialAttributes.Level);
        var frequency = table.Find(TrialAttributes.Frequency);
        int period = Named("sampper")[0];
        int[] counts = Named("nosamps"), delays = Named("ostime"), labels = Named("subid", "subjectid", "ref1", "ref2", "chan", "channel");
        bool IsNumbered(int column) => table.Headers[column].Length > 0 && table.Headers[column].All(char.IsAsciiDigit);
        int[] samples = [.. Enumerable.Range(0, table.ColumnCount).Where(IsNumbered)];
        List<(string[] Labels, AbrRecord Record)> records = [];
        (double Points, double PeriodUs, double DelayMs)? first = null;
        while (table.Read())
        {
            var timing = (
                Points: counts is [var count, ..] ? table.Number(count) : samples.Length,
                PeriodUs: table.Number(period),
                DelayMs: delays is [var delay, ..] ? table.OptionalNumber(delay) ?? 0 : 0);
            if (timing.Points < 2 || timing.Points > samples.Length || (first ??= timing) != timing
                || records.Count * timing.Points > AbrFile.MostValues)
            {
                throw table.Error(period, "the record's length or timing differs from the first row's, or does not fit the "
                    + $"{samples.Length} numbered columns; export each group by itself.");
            }

            double levelDb = table.Quantity(level) ?? throw table.Error(level.Index, "the record has no level; fill it in or remove the row.");
            double? hz = frequency is not null && table.Quantity(frequency) is > 0 and var stated ? stated : null;
            records.Add(([.. labels.Select(column => table[column])], new("", hz, levelDb, [.. samples[..(int)timing.Points].Select(table.Number)])));
        }

        var (_, periodUs, delayMs) = first ?? throw new InputException($"{table.Path}: the table has no records; check the path.");
        StreamInfo.CheckLimits(table.Path, 1, 1e6 / periodUs);
        bool[] varies = [.. labels.Select((_, label) => records.DistinctBy(record => record.Labels[label]).Count() > 1)];
        string Series(string[] values) => string.Join(", ", values.Where((_, label) => varies[label]));
        return new([.. records.Select(one => one.Record with { Series = Series(one.Labels) })], 1e6 / periodUs, delayMs);
    }

    /// <summary>A row for each sample, and a column for each record with its level in the header.</summary>
    private static AbrFile? FromColumns(TableReader table, double? rateHz, Action<string> warn)
    {
        bool hasTime = table.Headers.Any(header =>
            SampleColumns.Time.Match(header) is not null || ColumnName.Fold(header) is "ms" or "latency" or "latencyms");
        var columns = LevelColumn.In(table, hasTime);

        // Columns numbered 0, 1, 2 are the samples of a table whose levels have a header of the user's own.
        bool areCounted = columns is [{ LevelDb: 0 or 1 }, ..]
            && columns.Index().All(column => column.Item.LevelDb == columns[0].LevelDb + column.Index);
        if (columns.Length < 2 || areCounted)
        {
            return null;
        }

        int time = table.Find(SampleColumns.Time)?.Index ?? (hasTime ? 0 : -1);
        int[] timeColumn = time < 0 ? [] : [time];
        var read = SampleColumns.Read(table, [.. columns.Select(column => column.Index), .. timeColumn]);
        List<string> notes = [];
        var (hz, startMs) = (rateHz, 0.0);
        if (time >= 0)
        {
            (hz, startMs) = Timing(table, table.Headers[time], read.Values[^1], notes);
        }
        else
        {
            read.CheckNoRowSkipped(table.Path);
        }

        var used = columns.Select(column => column.Index).Append(time);
        if (table.Headers.Where((header, index) => header.Length > 0 && !used.Contains(index)).ToList() is { Count: > 0 } unused)
        {
            warn($"{table.Path}: these columns name no level and are not used: {Wording.List(unused, 8)}.");
        }

        bool isVolts = read.Values[..columns.Length].All(values => values.All(value => Math.Abs(value) < MostVolts));
        notes.AddRange(isVolts ? ["The values are so small that they are taken as volts."] : []);
        var records = columns.Zip(read.Values, (column, values) =>
            new AbrRecord(column.Series, column.FrequencyHz, column.LevelDb, Array.ConvertAll(values, value => isVolts ? 1e6 * value : value)));
        return new([.. records], hz, startMs) { Notes = notes };
    }

    private static (double? RateHz, double StartMs) Timing(TableReader table, string header, double[] times, List<string> notes)
    {
        double step = (times[^1] - times[0]) / (times.Length - 1);
        if (!(step > 0) || times.Where((time, i) => Math.Abs(time - times[0] - (i * step)) > 0.4 * step).Any())
        {
            throw new InputException(
                $"{table.Path}: the times in \"{header}\" do not rise evenly; fill in the missing rows, or give them more digits.");
        }

        // With no unit, an evoked potential lasts milliseconds and not seconds.
        var unit = SampleColumns.Time.Match(header);
        bool isStated = unit is { Unit.Length: > 0, Scale: > 0 }, isMs = !isStated && times[^1] - times[0] > 2;
        double toSeconds = isStated ? unit!.Value.Scale : isMs ? 1e-3 : 1;
        if (isMs && !header.Contains("ms", StringComparison.OrdinalIgnoreCase))
        {
            notes.Add("The times have no unit, and are taken as milliseconds.");
        }

        StreamInfo.CheckLimits(table.Path, 1, 1 / (step * toSeconds));
        return (1 / (step * toSeconds), 1000 * times[0] * toSeconds);
    }
}
