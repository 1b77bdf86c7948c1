using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>One condition's curves: the epochs of a recording's channels, or the columns of a table, which count as one nameless channel.</summary>
/// <param name="Path">The input.</param>
/// <param name="Times">The times of each curve's samples.</param>
/// <param name="Units">Their unit, and that of the values.</param>
/// <param name="Channels">The channels' names.</param>
/// <param name="Curves">Each curve with its samples on every channel, or none if it was left out. It can be read once.</param>
internal sealed record CurveSet(
    string Path, double[] Times, CurveUnits Units, string[] Channels, IEnumerable<(CurveEntry Entry, double[][] ByChannel)> Curves)
{
    public string Name { get; init; } = "";

    public static CurveSet FromRecording(
        Recording recording, string path, int[] channels, long[] events, double beforeS, double afterS, CancellationToken cancellation)
    {
        var epochs = new RecordingEpochs(recording, asFieldPotential: true);
        int before = epochs.Info.FramesIn(beforeS * 1000), frames = before + epochs.Info.FramesIn(afterS * 1000) + 1;
        var curves = epochs.Cut(events, channels, -before, frames, cancellation).Select(epoch =>
        {
            var entry = new CurveEntry($"{epoch.Tag + 1}", events[epoch.Tag] / recording.Info.SampleRateHz, epochs.Problem(epoch));
            return (entry, entry.Problem is null ? channels.Select((_, channel) => epoch.Mean([channel])).ToArray() : []);
        });
        double[] times = [.. Enumerable.Range(-before, frames).Select(frame => frame / epochs.Info.SampleRateHz)];
        return new(path, times, new(null, "µV"), [.. channels.Select(channel => recording.Info.Channels[channel].Name)], curves);
    }

    /// <summary>Time is in the column of that name, or else in the first, unless a rate is given and that column does not rise.</summary>
    public static CurveSet FromTable(TableReader table, string[] chosen, double? rateHz, Action<string> warn)
    {
        // pandas and R put a nameless row index before the first real column.
        int first = table is { ColumnCount: > 2, Headers: ["", var next, ..] } && SampleColumns.Time.Match(next) is not null ? 1 : 0;
        var all = Enumerable.Range(first, table.ColumnCount - first);
        if (SampleColumns.Time.Match(table.Headers[first]) is null)
        {
            // Only the plain word counts elsewhere, since a curve may well be called t or s.
            first = all.FirstOrDefault(column => SampleColumns.Time.Match(table.Headers[column]) is { Rank: 0 }, first);
        }

        int[] wanted =
        [
            .. chosen.SelectMany(text => table.Headers.Contains(text) ? [text] : text.Split(',')).Select(text => table.IndexOf(text.Trim())).Distinct(),
        ];
        int[] columns = [.. (wanted.Length > 0 ? wanted : all).Prepend(first).Distinct()];
        var samples = SampleColumns.Read(table, columns);
        bool hasTime = rateHz is null || (table.HasHeader && SampleColumns.Time.Match(table.Headers[first]) is not null)
            || SampleColumns.Rises(samples.Values[0]);
        int[] curves = wanted.Length > 0 ? wanted : hasTime ? columns[1..] : columns;
        if (curves.Length == 0 || (hasTime && curves.Contains(first)))
        {
            throw new InputException(
                $"{table.Path}: the first column is taken as time, and curves come after it; if there is no time column, give --rate.");
        }

        if (rateHz is not (null or (> 0 and < 1e9)))
        {
            throw new InputException($"--rate is {rateHz}; give the samples in each second.");
        }

        if (!hasTime)
        {
            samples.CheckNoRowSkipped(table.Path);
        }

        var (times, units) = hasTime
            ? TimesOf(table, first, samples.Values[0], rateHz, warn)
            : ([.. samples.Values[0].Select((_, row) => row / rateHz!.Value)], new(null, null));
        var places = columns.Index().ToDictionary(column => column.Item, column => column.Index);
        return new(
            table.Path, times, units, [""], curves.Select(column => (new CurveEntry(table.Headers[column]), new[] { samples.Values[places[column]] })));
    }

    /// <summary>A table's two curves as two channels of one epoch, to be compared with each other.</summary>
    public CurveSet AsPair()
    {
        var pair = Channels is [""] ? Curves.Take(3).ToList() : null;
        return (pair?.Count ?? Channels.Length) != 2
            ? throw new InputException($"{Path}: coherence within one input needs two signals; choose them with --channel A,B, or give a second input.")
            : pair is null ? this
            : this with { Channels = [pair[0].Entry.Name, pair[1].Entry.Name], Curves = [(new("pair"), [pair[0].ByChannel[0], pair[1].ByChannel[0]])] };
    }

    private static (double[] Times, CurveUnits Units) TimesOf(
        TableReader table, int column, double[] values, double? rateHz, Action<string> warn)
    {
        string header = table.HasHeader ? table.Headers[column] : "";
        var unit = SampleColumns.Time.MatchChosen(header);
        bool isBare = unit.Unit.Length == 0, counts = unit.Scale == 0 || (isBare && values is [var one, var two, ..] && two - one == 1);
        if (counts && rateHz is { } hz)
        {
            return (Array.ConvertAll(values, value => value / hz), new(null, null));
        }

        if (unit.Scale == 0 || (isBare && header.Length > 0 && SampleColumns.Time.Match(header) is not { Unit: "" }))
        {
            return (values, new(header, null));
        }

        if (isBare && values is [var start, var second, ..] && second - start >= 0.5)
        {
            warn($"{table.Path}: the times are taken as seconds; if they are not, name the column time_ms, or give --rate for sample numbers.");
        }

        return (Array.ConvertAll(values, value => value * unit.Scale), new(null, null));
    }
}
