using NeuroStream.Analysis;
using static NeuroStream.Reports.NeurometricsPage;

namespace NeuroStream.Reports;

/// <summary>Each unit's neural thresholds, in the report of <c>neurometrics</c>.</summary>
internal static class UnitNeurometricSection
{
    public static void Add(ReportPage page, UnitNeurometrics[] units, string[] maskers, NeurometricSettings settings)
    {
        if (units.Length == 0)
        {
            return;
        }

        string silent = string.Join(", ", units.Where(unit => unit.Maskers.Count == 0).Select(unit => unit.Unit.Number));
        page.Subsection("Units")
            .Table(
                ["Unit", "Kind", "Masker", $"Neural, z = {settings.ZCriterion} (dB)", "90 % interval (dB)", "Release (dB)", "Scored against"],
                units.SelectMany(unit => unit.Maskers, (unit, fit) => new[]
                {
                    Cell.Number(unit.Unit.Number, "0"),
                    UnitWording.KindCell(unit.Unit.IsSingle),
                    Name(fit.Masker),
                    Crossing(fit.Threshold),
                    Interval(fit.Threshold),
                    Cell.Number(unit.ReleaseDb(fit.Masker), "0.0"),
                    unit.Baseline == RateBaseline.NoGo ? "no-go trials" : "all trials",
                }))
            .Note("A unit whose no-go rates do not vary, as when it is silent in them, is scored against all its trials."
                + (silent.Length > 0 ? $" These had no spike in any go trial: {silent}." : "")
                + (units.Length > UnitWording.MostPlots ? $" The first {UnitWording.MostPlots} are drawn." : ""))
            .Figures(units.Where(unit => unit.Maskers.Count > 0).Take(UnitWording.MostPlots).Select(unit => Curves(unit, maskers, settings)));
    }

    private static Plot Curves(UnitNeurometrics unit, string[] maskers, NeurometricSettings settings)
    {
        var plot = new Plot(UnitWording.Title(unit.Unit.Number, unit.Unit.IsSingle), Level, "z-score") { Width = Plot.Quarter, Height = 220 };
        foreach (var fit in unit.Maskers)
        {
            var ink = Ink.Series(Array.IndexOf(maskers, fit.Masker));
            plot.VerticalLine(fit.Threshold.Db ?? double.NaN, ink: ink, dashed: false)
                .Curve(Levels(fit), Go(fit).Select(level => level.Z), maskers.Length > 1 ? Name(fit.Masker) : null, ink, 5);
        }

        return plot.HorizontalLine(settings.ZCriterion);
    }
}
