using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>A table of trials, one a row. <see cref="Rows"/> and <see cref="Trials"/> are both in the file's order, which need not be that of time.</summary>
internal sealed record TrialTable(
    IReadOnlyList<string> Headers, IReadOnlyList<IReadOnlyList<string>> Rows, IReadOnlyList<Marker> Trials, IReadOnlyList<string> Warnings)
{
    // Far beyond any session, and far enough below 2^63 that windows can be added to it.
    private const double MaxSample = 1e15;

    /// <summary>How the rows were given their times, for the user.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>What to tell a user who needs levels; null if a column gives them.</summary>
    public string? LackOfLevels { get; init; }

    /// <summary>Each trial's attributes hold every column under its header, and the recognised ones under their canonical keys too.</summary>
    public static TrialTable Read(string path, double sampleRateHz, TableSettings? settings = null)
    {
        using var table = TableReader.Open(path, settings);
        return Read(table, FindStart(table) ?? table.Require(TrialAttributes.Start), sampleRateHz);
    }

    /// <summary>Reads trials whose starts are on the recording's clock.</summary>
    public static TrialTable Read(TableReader table, TableColumn start, double sampleRateHz) =>
        Read(table, start, sampleRateHz, () => StartSample(table, start, sampleRateHz));

    /// <summary>A single column of numbers is taken as starts, unless the user has said what else it is.</summary>
    public static TableColumn? FindStart(TableReader table) =>
        table is { HasHeader: false, ColumnCount: 1 } && !TrialAttributes.All.Any(table.IsChosen)
            ? new(TrialAttributes.Start, 0, 1)
            : table.Find(TrialAttributes.Start);

    /// <summary>Reads the rows, and asks <paramref name="sampleOfRow"/> where each one's trial starts.</summary>
    public static TrialTable Read(TableReader table, TableColumn? start, double sampleRateHz, Func<long> sampleOfRow)
    {
        var known = TrialAttributes.All.Select(table.Find).OfType<TableColumn>().ToArray();
        var places = Places(table.Headers, known);
        var lengths = TrialLengths.Find(table, start, sampleRateHz);
        if (lengths is not null)
        {
            places[TrialLengths.Duration.Key] = table.ColumnCount + known.Length;
        }

        var (rows, trials, pool) = (new List<IReadOnlyList<string>>(), new List<Marker>(), new HashSet<string>());
        while (table.Read())
        {
            long sample = sampleOfRow();
            string[] cells =
            [
                .. Enumerable.Range(0, table.ColumnCount).Select(table.Portable),
                .. known.Select(column => Canonical(table, column)),
                lengths?.Cell() ?? "",
            ];
            Share(cells, pool);
            rows.Add(new ArraySegment<string>(cells, 0, table.ColumnCount));
            trials.Add(new(sample, MarkerKind.Trial, "trial") { Attributes = new RowAttributes(places, cells) });
        }

        return new(table.Headers, rows, trials, trials.Count > 0 ? table.Warnings : [.. table.Warnings, $"{table.Path}: the table has a header and no trials."])
        {
            LackOfLevels = known.Any(column => column.Name == TrialAttributes.Level) ? null : table.Lack(TrialAttributes.Level),
        };
    }

    private static Dictionary<string, int> Places(IReadOnlyList<string> headers, TableColumn[] known)
    {
        var places = new Dictionary<string, int>();
        foreach (var (index, header) in headers.Index().Where(column => column.Item.Length > 0))
        {
            places.TryAdd(header, index);
        }

        foreach (var (index, column) in known.Index())
        {
            places[column.Name.Key] = headers.Count + index;
        }

        return places;
    }

    private static long StartSample(TableReader table, TableColumn start, double sampleRateHz)
    {
        double sample = start.Scale == 0
            ? table.Number(start.Index)
            : sampleRateHz * (table.Quantity(start) ?? throw table.Error(start.Index, "the trial has no start; fill it in or remove the row."));
        return sample is >= 0 and < MaxSample
            ? (long)Math.Round(sample)
            : throw table.Error(start.Index, $"{table[start.Index]} is outside any recording; give the time from the recording's first sample.");
    }

    private static string Canonical(TableReader table, TableColumn column)
    {
        string text = table.Portable(column.Index);
        if (column.Name == TrialAttributes.Contaminated)
        {
            // A column called "artifact" may hold remarks, which are kept as they are.
            return TrialAttributes.ParseFlag(text) is { } flag ? (flag ? "1" : "0") : table.IsMissing(column.Index) ? "" : text;
        }

        // A word such as "click" or "-Inf" is a label, but a cell with digits in it was meant as a number.
        return column.Name.Units.Count == 0 ? text
            : text.Any(char.IsDigit) || table.IsMissing(column.Index) ? table.Quantity(column)?.ToString(CultureInfo.InvariantCulture) ?? ""
            : text;
    }

    // Levels and types repeat down a long table, so their strings are shared.
    private static void Share(string[] cells, HashSet<string> pool)
    {
        for (int index = 0; index < cells.Length; index++)
        {
            if (pool.TryGetValue(cells[index], out string? shared))
            {
                cells[index] = shared;
            }
            else if (pool.Count < 10_000)
            {
                pool.Add(cells[index]);
            }
        }
    }

    /// <summary>A view of a row, which spares each trial a dictionary of its own.</summary>
    private sealed class RowAttributes(Dictionary<string, int> places, string[] cells) : IReadOnlyDictionary<string, string>
    {
        public int Count => places.Count;

        public IEnumerable<string> Keys => places.Keys;

        public IEnumerable<string> Values => places.Values.Select(place => cells[place]);

        public string this[string key] => cells[places[key]];

        public bool ContainsKey(string key) => places.ContainsKey(key);

        public bool TryGetValue(string key, [MaybeNullWhen(false)] out string value) =>
            (value = places.TryGetValue(key, out int place) ? cells[place] : null) is not null;

        public IEnumerator<KeyValuePair<string, string>> GetEnumerator() =>
            places.Select(place => KeyValuePair.Create(place.Key, cells[place.Value])).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
