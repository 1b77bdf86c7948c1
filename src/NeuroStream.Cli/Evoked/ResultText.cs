using NeuroStream.Recordings.Tables;

namespace NeuroStream.Cli;

/// <summary>How results name their inputs.</summary>
internal static class FileName
{
    /// <summary>The last part of a path, so that a report that is passed on shows nobody's folders.</summary>
    public static string Of(string path) => Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
}

internal static class CsvMeasures
{
    /// <summary>Cells with seven significant digits, which is more than any recording holds.</summary>
    public static CsvOutput Measures(this CsvOutput csv, params IEnumerable<double?> values) =>
        values.Aggregate(csv, (row, value) => row.Number(value, "G7"));
}
