using NeuroStream.Analysis.Quality;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Reports.Quality;

/// <summary>What the units did in a session, beside what they did when they were learnt.</summary>
internal static class UnitSection
{
    public static void Add(ReportPage page, SessionSummary session, TimePlots time, UnitTimeline? timeline)
    {
        if (session.ByUnit is not { Count: > 0 } units || timeline is null)
        {
            return;
        }

        page.Section("Units")
            .Text($"{Numbers.Count(session.UnsortedSpikes ?? 0)} of the {Numbers.Count(session.Spikes)} spikes fit no unit. "
                + "They still count for their channels.")
            .Table(
                [
                    "Unit", "Kind", "Channel", "Spikes", "Rate (Hz)", "When learnt (Hz)", "Size (µV)", "When learnt (µV)",
                    $"Intervals under {SortedUnit.RefractoryMs} ms", "Isolation (d′)", "Why a mixture",
                ],
                units.Select(unit => Row(session, unit)))
            .Figures(
                time.UnitMap(
                    "Spike rate of each unit", timeline.SpikeRateHz, timeline.BinS, "Hz",
                    (0, TimePlots.Quantile(timeline.SpikeRateHz.Cast<double>(), 0.99))),
                time.UnitMap(
                    "Size of each unit's spikes, against the learnt size", SizeChanges(units, timeline), timeline.BinS, "%", (-40, 40),
                    ColourMap.Diverging))
            .Note("A unit that shrinks and then falls silent has drifted away. Grey is where it was not in use, or had no spike to measure.");

        if (session.Trials.ByLevel.Count(level => double.IsFinite(level.LevelDb) && level.Clean > 0) > 1)
        {
            string drawn = units.Count > UnitWording.MostPlots ? $"the first {UnitWording.MostPlots} units" : "each unit";
            page.Subsection($"Rate by level of {drawn}")
                .Note("Spikes a second against dB, in the clean trials. The dashed line is the rate in no-go trials.")
                .Figures(units.Take(UnitWording.MostPlots).Select(unit => RateByLevel(unit, session.Trials.ByLevel)));
        }
    }

    private static Cell[] Row(SessionSummary session, UnitSummary unit) =>
    [
        Cell.Number(unit.Unit, "0"),
        UnitWording.KindCell(unit.IsSingle),
        session.ByChannel[unit.Channel].Name,
        unit.Spikes,
        Cell.Number(unit.SpikeRateHz, "0.00") with { Tone = UnitRules.IsMissing(unit) ? Tone.Warn : Tone.Plain },
        Cell.Number(unit.LearntRateHz, "0.00"),
        Cell.Number(unit.AmplitudeUv, "0") with { Tone = UnitRules.HasChangedSize(unit) ? Tone.Warn : Tone.Plain },
        Cell.Number(unit.LearntAmplitudeUv, "0"),
        Cell.Number(unit.RefractoryViolations, "0.00 %"),
        Cell.Number(unit.LearntIsolation, "0.0"),
        unit.MixtureReason,
    ];

    private static double[,] SizeChanges(IReadOnlyList<UnitSummary> units, UnitTimeline timeline)
    {
        double[,] percent = new double[units.Count, timeline.AmplitudeUv.GetLength(1)];
        foreach (var (row, unit) in units.Index())
        {
            for (int bin = 0; bin < percent.GetLength(1); bin++)
            {
                percent[row, bin] = 100 * ((timeline.AmplitudeUv[row, bin] / unit.LearntAmplitudeUv) - 1);
            }
        }

        return percent;
    }

    private static Plot RateByLevel(UnitSummary unit, IReadOnlyList<LevelSummary> levels)
    {
        var all = levels.Zip(unit.RateByLevelHz, (level, rateHz) => (Level: level, RateHz: rateHz)).ToList();
        var go = all.FindAll(point => double.IsFinite(point.Level.LevelDb + point.RateHz));
        var plot = new Plot(UnitWording.Title(unit.Unit, unit.IsSingle)) { Width = 173, Height = 140 }
            .HorizontalLine(0, ink: Ink.LightGrey, dashed: false)
            .Curve(go.Select(point => point.Level.LevelDb), go.Select(point => point.RateHz), null, UnitWording.InkOf(unit.IsSingle), 4);
        return all.Find(point => point.Level.Label == LevelGroups.NoGo) is { Level: not null } noGo ? plot.HorizontalLine(noGo.RateHz) : plot;
    }
}
