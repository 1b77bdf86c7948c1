using NeuroStream.Analysis;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>A lab's baseline and response measures, with a row for each window of each recording.</summary>
internal static class MeasureTable
{
    private const int MostMontages = 64;

    private static readonly Dictionary<string, double> s_microvolts = new() { ["uv"] = 1 };
    private static readonly ColumnName s_srcc = new("srcc", "response_srcc", "srcc_response", "present_srcc", "response", "present");
    private static readonly ColumnName s_baselineSrcc = new(
        "baseline_srcc", "pre_srcc", "srcc_baseline", "prestimulus_srcc", "absent_srcc", "baseline", "absent");
    private static readonly ColumnName s_amplitude = new(
        "amplitude", "response_amplitude", "spect_amp", "response_amp", "amp")
    { Units = s_microvolts };
    private static readonly ColumnName s_baselineAmplitude = new(
        "baseline_amplitude", "pre_amplitude", "pre_spect_amp", "baseline_amp", "pre_amp")
    { Units = s_microvolts };
    private static readonly ColumnName s_montage = new("montage");
    private static readonly ColumnName s_window = new("window_ms");

    public static ColumnName[] Columns => [s_srcc, s_baselineSrcc, s_amplitude, s_baselineAmplitude, s_montage, s_window];

    public static List<Row> Read(TableReader table)
    {
        int srcc = table.Require(s_srcc).Index, baseline = table.Require(s_baselineSrcc).Index;
        var (amplitude, baselineAmplitude) = (table.Find(s_amplitude), table.Find(s_baselineAmplitude));
        var (montage, window) = (table.Find(s_montage), table.Find(s_window));
        bool hasAmplitudes = amplitude is not null && baselineAmplitude is not null;
        double Checked(int column, Func<double, bool> isValid, string rule) => table.OptionalNumber(column) switch
        {
            null => throw table.Error(column, "the value is missing; remove the row, or measure it with a pre-stimulus interval as long as a window."),
            double value => isValid(value) ? value : throw table.Error(column, $"{table[column]} is out of range; {rule}."),
        };
        double Correlation(int column) => Checked(column, value => value is >= 0 and <= 1, "give the correlation's size, from 0 to 1");
        double? Positive(TableColumn? column) => column is null
            ? null
            : Checked(column.Index, value => value > 0, "give a value above 0, not decibels");

        var rows = new List<Row>();
        while (table.Read())
        {
            string name = montage is null ? "default"
                : table[montage.Index] is { Length: > 0 } given ? given
                : throw table.Error(montage.Index, "the montage is blank; fill it in.");
            var measure = new FfrMeasure(
                Correlation(baseline), Correlation(srcc), Positive(hasAmplitudes ? baselineAmplitude : null),
                Positive(hasAmplitudes ? amplitude : null));
            rows.Add(new(name, measure, Positive(window)));
        }

        return rows;
    }

    /// <summary>A calibration for each montage. <paramref name="windowMs"/> serves rows that do not give their own.</summary>
    public static List<FfrCalibration> Calibrate(string inputs, IEnumerable<Row> rows, int seed, double? windowMs, CancellationToken cancellation)
    {
        var montages = rows.GroupBy(row => row.Montage, StringComparer.OrdinalIgnoreCase).ToList();
        if (montages.Count is 0 or > MostMontages)
        {
            throw new InputException($"{inputs}: there are measures of {montages.Count} montages; give rows for 1 to {MostMontages}.");
        }

        return montages.ConvertAll(montage => InputErrors.About($"{inputs}, montage {montage.Key}", () =>
        {
            cancellation.ThrowIfCancellationRequested();
            return FfrCalibration.Fit(montage.Key, [.. montage.Select(row => row.Measure)], seed, WindowMs(montage) ?? windowMs);
        }));
    }

    private static double? WindowMs(IEnumerable<Row> rows)
    {
        double? shortest = rows.Min(row => row.WindowMs), longest = rows.Max(row => row.WindowMs);
        return longest > 1.1 * shortest
            ? throw new InputException(
                $"Its windows run from {shortest} to {longest} ms, and chance depends on their length; calibrate each length by itself.")
            : (shortest + longest) / 2;
    }

    public sealed record Row(string Montage, FfrMeasure Measure, double? WindowMs);
}
