using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>A stimulus program's rows, whose trials have no place in the recording yet.</summary>
/// <param name="Table">Its trials' samples mean nothing.</param>
/// <param name="TimesS">Each row's time on the program's own clock; null if the log has none.</param>
internal sealed record StimulusLog(TrialTable Table, double[]? TimesS)
{
    private const double DayS = 24 * 3600;

    public static StimulusLog Read(TableReader table, TableColumn? start, double sampleRateHz)
    {
        List<double> times = [];
        var rows = TrialTable.Read(table, start, sampleRateHz, () =>
        {
            if (start is not null)
            {
                times.Add(Seconds(table, start, sampleRateHz, times.Count > 0 ? times[^1] : null));
            }

            return 0;
        });
        return new(rows, start is null ? null : [.. times]);
    }

    /// <summary>Reads one column of times, and nothing else.</summary>
    public static double[] Times(TableReader table, TableColumn column, double sampleRateHz)
    {
        List<double> times = [];
        while (table.Read())
        {
            times.Add(Seconds(table, column, sampleRateHz, times.Count > 0 ? times[^1] : null));
        }

        return [.. times];
    }

    /// <summary>For a column of starts or ends, a header that no command takes for times on the recording's clock.</summary>
    public static string Renamed(string header) =>
        TrialAttributes.Start.Match(header) is null && TrialLengths.End.Match(header) is null ? header : $"logged_{header}";

    /// <summary>An end on the program's clock means nothing in the recording, so the length that it gives becomes a first column.</summary>
    public TrialTable WithDurations()
    {
        string[] durations = [.. Table.Trials.Select(trial => trial.Attributes.GetValueOrDefault(TrialLengths.Duration.Key, ""))];
        bool hasColumn = Table.Headers.Any(header => TrialLengths.Duration.Match(header) is not null);
        return hasColumn || durations.All(cell => cell == "") ? Table : WithFirstColumn(Table, "duration_s", row => durations[row]);
    }

    /// <summary>The trials at these samples, with a first column that gives their starts on the recording's clock.</summary>
    public TrialTable At(IReadOnlyList<long> samples, double sampleRateHz)
    {
        string Start(int row) => (samples[row] / sampleRateHz).ToString("F6", CultureInfo.InvariantCulture);
        var logged = WithDurations();
        var placed = logged with
        {
            Headers = [.. logged.Headers.Select(Renamed)],
            Trials = [.. logged.Trials.Select((trial, row) => trial with { Sample = samples[row] })],
        };
        return WithFirstColumn(placed, TrialAttributes.Start.Key, Start);
    }

    private static TrialTable WithFirstColumn(TrialTable table, string header, Func<int, string> cellOfRow) => table with
    {
        Headers = [header, .. table.Headers],
        Rows = [.. table.Rows.Select((cells, row) => (IReadOnlyList<string>)[cellOfRow(row), .. cells])],
    };

    private static double Seconds(TableReader table, TableColumn start, double sampleRateHz, double? previousS)
    {
        string text = table[start.Index];
        if (table.IsMissing(start.Index))
        {
            throw table.Error(start.Index, "the trial has no start; fill it in or remove the row.");
        }

        if (text.Count(character => character == ':') < 2)
        {
            return start.Scale == 0 ? table.Number(start.Index) / sampleRateHz : table.Quantity(start)!.Value;
        }

        // A date can be read in two orders, and only the intervals matter, so the time of day is enough.
        string clock = text[(text.LastIndexOfAny([' ', 'T'], text.IndexOf(':')) + 1)..].Replace(',', '.');
        if (!DateTimeOffset.TryParse(clock, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time))
        {
            throw table.Error(start.Index, $"\"{text}\" is not a time; write it as 14:05:09.250, or in seconds.");
        }

        double seconds = time.UtcDateTime.TimeOfDay.TotalSeconds;
        return seconds + (DayS * Math.Round(((previousS ?? seconds) - seconds) / DayS));
    }
}
