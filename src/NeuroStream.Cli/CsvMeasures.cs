using NeuroStream.Recordings.Tables;

namespace NeuroStream.Cli;

internal static class CsvMeasures
{
    /// <summary>Cells with seven significant digits, which is more than any recording holds.</summary>
    public static CsvOutput Measures(this CsvOutput csv, params IEnumerable<double?> values) =>
        values.Aggregate(csv, (row, value) => row.Number(value, "G7"));
}
