using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>Each unit's thresholds, in the report of <c>threshold</c>.</summary>
internal static class UnitThresholdSection
{
    public static void Add(ReportPage page, IReadOnlyList<UnitThresholds> units)
    {
        if (units.Count == 0)
        {
            return;
        }

        var conditions = units.SelectMany(unit => unit.Conditions).Select(found => found.Condition).Distinct().ToList();
        bool isTuning = conditions.Where(condition => condition.FrequencyHz > 0).DistinctBy(condition => condition.FrequencyHz).Count() > 1;
        string drawn = units.Count > UnitWording.MostPlots ? $" of the first {UnitWording.MostPlots} units" : "";
        page.Section("Units")
            .Table(
                ["Unit", "Kind", "Condition", "Result", "Spontaneous rate (Hz)", "Highest rate (Hz)", "Trials"],
                units.SelectMany(unit => unit.Conditions, (unit, found) => new[]
                {
                    Cell.Number(unit.Unit.Number, "0"),
                    UnitWording.KindCell(unit.Unit.IsSingle),
                    found.Name.Length > 0 ? found.Name : "all trials",
                    found.Result.Summary,
                    Cell.Number(found.Result.Noise, "0.00"),
                    Cell.Number(found.Result.Levels.Max(level => level.Response), "0.00"),
                    found.Result.Levels.Sum(level => level.Trials),
                }))
            .Note("Each unit is tested by itself, so about one in a hundred that do not respond is given a threshold by chance. "
                + "Only a rise in rate counts as a response.")
            .Subsection((isTuning ? "Threshold by frequency" : "Rate by level") + drawn)
            .Figures(units.Take(UnitWording.MostPlots).Select(unit => isTuning ? Tuning(unit, conditions) : Growth(unit, conditions)))
            .Note(isTuning ? "A frequency without a threshold has no point." : "Curves are the fits, and vertical lines the thresholds.");
    }

    private static Plot Growth(UnitThresholds unit, List<StimulusCondition> conditions)
    {
        var plot = new Plot(UnitWording.Title(unit.Unit.Number, unit.Unit.IsSingle), "Level (dB)", "Hz") { Width = Plot.Quarter, Height = 220 }
            .HorizontalLine(0, ink: Ink.LightGrey, dashed: false);
        foreach (var (condition, result) in unit.Conditions)
        {
            var ink = Ink.Series(conditions.IndexOf(condition));
            double[] levels = [.. result.Levels.Select(level => level.LevelDb)], fine = Plot.Steps(levels[0], (levels[^1] - levels[0]) / 100, 101);
            plot.Line(fine, fine.Select(result.Expected), ink: ink)
                .Points(levels, result.Levels.Select(level => level.Response), conditions.Count > 1 ? condition.Name : null, ink, 5)
                .VerticalLine(result.ThresholdDb ?? double.NaN, ink: ink);
        }

        return plot;
    }

    private static Plot Tuning(UnitThresholds unit, List<StimulusCondition> conditions)
    {
        double[] kilohertz = [.. conditions.Select(condition => (condition.FrequencyHz ?? 0) / 1000).Where(value => value > 0).Distinct().Order()];
        var levels = unit.Conditions.SelectMany(found => found.Result.Levels, (_, level) => level.LevelDb).ToList();
        var plot = new Plot(UnitWording.Title(unit.Unit.Number, unit.Unit.IsSingle), "Frequency (kHz)", "dB")
        {
            Width = Plot.Quarter,
            Height = 220,
            LogX = true,
            XRange = (kilohertz[0] / 1.2, kilohertz[^1] * 1.2),
            YRange = (levels.Min() - 3, levels.Max() + 3),
            XTicks = [.. kilohertz.Select(value => (value, $"{value:0.###}"))],
        };
        var maskers = conditions.Select(condition => condition.Masker).Distinct().ToList();
        foreach (var masker in unit.Conditions.Where(found => found.Condition.FrequencyHz > 0).GroupBy(found => found.Condition.Masker))
        {
            plot.Curve(
                masker.Select(found => found.Condition.FrequencyHz!.Value / 1000), masker.Select(found => found.Result.ThresholdDb ?? double.NaN),
                masker.Key.Length > 0 ? masker.Key : null, Ink.Series(maskers.IndexOf(masker.Key)), 5);
        }

        return plot;
    }
}
