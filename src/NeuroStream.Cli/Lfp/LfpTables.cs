using NeuroStream.Analysis;
using NeuroStream.Recordings.Tables;

namespace NeuroStream.Cli;

/// <summary>The CSV files of the <c>lfp</c> commands. Each result's rows start with its condition, channel and signal.</summary>
internal static class LfpTables
{
    private const string TimeFormat = "G10";

    public static void Save(OutputFolder folder, LfpFindings findings)
    {
        SaveCurveList(folder["curve_list.csv"], findings);
        var curves = findings.Conditions.ToDictionary(one => one.Name, one => one.Curves.Where(curve => curve.Problem is null).ToList());
        Table(folder, "variance.csv", ["variance", "variance_percent"], Components(findings), (row, _, one) =>
            row().Measures(one.Component.Variance, one.Component.VariancePercent).EndRow());
        Table(folder, "scores.csv", ["curve", "event_s", "score"], Components(findings), (row, of, one) =>
        {
            foreach (var (curve, score) in curves[of.Condition].Zip(one.Component.Scores))
            {
                row().Text(curve.Name).Number(curve.EventS, TimeFormat).Measures(score).EndRow();
            }
        });
        Table(folder, "components.csv", ["time", "value", "derivative"], Functions(findings), (row, _, one) =>
        {
            foreach (var (time, value, derivative) in one.Times.Zip(one.Values, one.Derivative))
            {
                row().Number(time, TimeFormat).Measures(value, derivative).EndRow();
            }
        });
        SavePower(folder, findings);
        SaveCoherence(folder, findings);
    }

    private static void SaveCurveList(string path, LfpFindings findings)
    {
        using var csv = CsvOutput.Create(path);
        csv.Row("condition", "curve", "event_s", "left_out");
        foreach (var (name, curve) in findings.Conditions.SelectMany(condition => condition.Curves.Select(curve => (condition.Name, curve))))
        {
            csv.Texts(name, curve.Name).Number(curve.EventS, TimeFormat).Text(curve.Problem).EndRow();
        }
    }

    private static void SavePower(OutputFolder folder, LfpFindings findings)
    {
        Table(folder, "power.csv", ["time", "frequency_hz", "near_edge", "power", "power_per_scale", "significant"], findings.Power, (row, _, one) =>
            Map(row, one.Grid, (csv, r, c) =>
                csv.Measures(one.Power[r][c], one.Power[r][c] / one.Grid.Scales[r]).Integer(one.IsSignificant(r, c) ? 1 : 0)));
        Table(folder, "ridges.csv", ["ridge", "time", "frequency_hz", "power"], findings.Power, (row, _, one) =>
        {
            foreach (var (index, point) in one.Ridges.Index().SelectMany(ridge => ridge.Item.Points, (ridge, point) => (ridge.Index, point)))
            {
                row().Integer(index + 1).Number(point.Time, TimeFormat).Measures(point.FrequencyHz, point.Power).EndRow();
            }
        });
        string[] spectrum = ["frequency_hz", "period", "scale", "significant_power", "global_power", "significant_global_power"];
        Table(folder, "spectrum.csv", spectrum, findings.Power, (row, _, one) =>
        {
            foreach (var (r, hz) in one.Grid.FrequenciesHz.Index())
            {
                row().Measures(hz, 1 / hz, one.Grid.Scales[r], one.SignificantPower[r], one.GlobalPower[r], one.SignificantGlobalPower[r]).EndRow();
            }
        });
        string[] bands = ["band", "low_hz", "high_hz", "power", "power_before", "power_after"];
        Table(folder, "band_power.csv", bands, findings.InHertz(findings.Power), (row, _, one) =>
        {
            foreach (var band in one.Bands)
            {
                row().Text(band.Name).Measures(band.LowHz, band.HighHz, band.Power, band.PowerBefore, band.PowerAfter).EndRow();
            }
        });
    }

    private static void SaveCoherence(OutputFolder folder, LfpFindings findings)
    {
        string[] map = ["time", "frequency_hz", "near_edge", "cross_power", "coherence", "phase_deg", "significant"];
        Table(folder, "coherence.csv", map, findings.Coherence, (row, _, one) => Map(row, one.Grid, (csv, r, c) =>
            csv.Measures(one.CrossPower[r][c], one.Coherence[r][c], one.PhaseDegrees[r][c]).Integer(one.IsSignificant(r, c) ? 1 : 0)));
        string[] bands = ["band", "low_hz", "high_hz", "coherence", "coherence_before", "coherence_after", "significant_percent"];
        Table(folder, "band_coherence.csv", bands, findings.Coherence, (row, _, one) =>
        {
            foreach (var band in findings.InHertz(one.Bands).Prepend(one.Overall))
            {
                row().Text(band.Name).Measures(
                    band.LowHz, band.HighHz, band.Coherence, band.CoherenceBefore, band.CoherenceAfter, band.SignificantPercent).EndRow();
            }
        });
    }

    private static List<(Subject Of, (FpcaResult Result, FunctionalComponent Component) Found)> Components(LfpFindings findings) =>
    [
        .. from one in findings.Fpca
           from kind in new[] { (Name: "pc", All: one.Result.Components), (Name: "rotated", All: one.Result.Rotated) }
           from component in kind.All.Index()
           select (one.Of with { Signal = $"{kind.Name}{component.Index + 1}" }, (one.Result, component.Item)),
    ];

    private static List<(Subject, (IReadOnlyList<double> Times, IReadOnlyList<double> Values, IReadOnlyList<double> Derivative))> Functions(
        LfpFindings findings) =>
    [
        .. findings.Fpca.Select(one => (one.Of with { Signal = "mean" }, (one.Result.Times, one.Result.Mean, one.Result.MeanDerivative))),
        .. Components(findings).Select(one => (one.Of, (one.Found.Result.Times, one.Found.Component.Values, one.Found.Component.Derivative))),
    ];

    private static void Map(Func<CsvOutput> startRow, WaveletGrid grid, Func<CsvOutput, int, int, CsvOutput> cells)
    {
        for (int row = 0; row < grid.Rows; row++)
        {
            for (int column = 0; column < grid.Columns; column++)
            {
                var csv = startRow().Number(grid.Times[column], TimeFormat)
                    .Measures(grid.FrequenciesHz[row]).Integer(grid.IsNearEdge(row, column) ? 1 : 0);
                cells(csv, row, column).EndRow();
            }
        }
    }

    /// <summary>A step that was not run has no file.</summary>
    private static void Table<T>(
        OutputFolder folder, string name, string[] headers, IReadOnlyList<(Subject Of, T Result)> results, Action<Func<CsvOutput>, Subject, T> write)
    {
        if (results.Count == 0)
        {
            return;
        }

        using var csv = CsvOutput.Create(folder[name]);
        csv.Row(["condition", "channel", "signal", .. headers]);
        foreach (var (of, result) in results)
        {
            write(() => csv.Text(of.Condition).Text(of.Channel).Text(of.Signal), of, result);
        }
    }
}
