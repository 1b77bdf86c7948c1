using MathNet.Numerics.Statistics;
using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>The report of <c>calibrate</c>.</summary>
internal static class CalibrationPage
{
    private const int FewTrials = 10;
    private const double GoodAuc = 0.8;

    public static ReportPage Of(CalibrationResult result, IReadOnlyList<string> sessions, IReadOnlyList<string> notes,
        IReadOnlyList<string>? channelNames = null)
    {
        var best = result.Chosen;
        var (contaminated, clean) = (best.Pooled.Positives, best.Pooled.Negatives);
        (bool Applies, string Text)[] doubts =
        [
            (Math.Min(contaminated, clean) < FewTrials, $"With fewer than {FewTrials} trials of a class, the criteria are rough; label more."),
            (best.Pooled.Auc < GoodAuc, "It does not tell the classes apart well; check the labels and the trial window."),
        ];
        var page = new ReportPage("Calibration", sessions.Count == 1 ? sessions[0] : $"{sessions.Count} sessions")
            .Banner(
                doubts.Any(doubt => doubt.Applies) ? Tone.Warn : Tone.Pass,
                $"Chosen: {Title(best.Name)}, {Criterion(best)}",
                doubts.Where(doubt => doubt.Applies).Select(doubt => doubt.Text).Concat(notes))
            .Facts(
                ("Area under the curve", $"{best.Pooled.Auc:F3} ± {best.Pooled.StandardError:F3}"),
                ($"Of {contaminated} contaminated trials, found", Numbers.Percent(best.Knee?.TruePositiveRate ?? double.NaN)),
                ($"Of {clean} clean trials, flagged", Numbers.Percent(best.Knee?.FalsePositiveRate ?? double.NaN)));
        AddCurves(page, result, sessions.Count);
        AddComparisons(page, result);
        AddChannels(page, result, channelNames);
        if (sessions.Count > 1)
        {
            page.Section("Areas by session").Table(
                ["Session", .. result.Variants.Select(variant => Title(variant.Name))],
                sessions.Select((name, i) => (Cell[])[name, .. result.Variants.Select(variant => Cell.Number(variant.SessionAucs[i], "0.000"))])
                    .Append(["Mean", .. result.Variants.Select(variant => Cell.Number(variant.SessionAucs.Where(double.IsFinite).Mean(), "0.000"))]));
        }

        return page;
    }

    /// <summary>The variant's settings as its profile holds them.</summary>
    public static string Criterion(CalibrationVariant variant)
    {
        var (amplitude, correlation) = (variant.Profile.AmplitudeRejection, variant.Profile.CorrelationRejection);
        string?[] parts =
            [amplitude.Enabled ? $"over {amplitude.LimitSd:0.#} SD" : null, correlation.Enabled ? $"{correlation.Electrodes} or more electrodes" : null];
        return variant.Knee is null ? "none: every trial scored the same"
            : variant.Name == Calibration.DefaultVariant ? $"artifact score over {Numbers.Short(variant.Profile.Trials.MaxArtifactScore)}"
            : string.Join(", then ", parts.OfType<string>());
    }

    public static string P(double p) => double.IsNaN(p) ? "-" : p < 0.001 ? "<0.001" : $"{p:F3}";

    private static string Title(string name) =>
        name == Calibration.DefaultVariant ? name : name.Replace("_vr", " with VR").Replace('_', '+').Replace("ar", "AR").Replace("iec", "IEC");

    private static void AddChannels(ReportPage page, CalibrationResult result, IReadOnlyList<string>? names)
    {
        Plot ByChannel(string title, string unit, Func<ChannelKnee, double?> value)
        {
            var plot = new Plot(title, names is null ? "Channel (from 0)" : "Channel", unit)
            {
                XTicks = names?.Select((name, channel) => ((double)channel, name)).ToList(),
            };
            foreach (var side in result.ChannelKnees.GroupBy(one => one.Referenced))
            {
                plot.Points(
                    side.Select(one => (double)one.Channel), side.Select(one => value(one) ?? double.NaN), Title(side.Key ? "ar_vr" : "ar"),
                    side.Key ? Ink.Blue : Ink.Orange);
            }

            return plot;
        }

        if (result.ChannelKnees.Count > 0)
        {
            page.Section("Amplitude by channel")
                .Figures(
                    ByChannel("Knee", "Largest event (noise SDs)", one => one.Knee?.Criterion),
                    ByChannel("Area under the curve", "AUC", one => one.Auc))
                .Note("Each channel's own ROC curve, from its largest event in each trial. A profile holds one limit for all channels.");
        }
    }

    private static void AddCurves(ReportPage page, CalibrationResult result, int sessions)
    {
        Plot Curves(string title, bool referenced)
        {
            var plot = new Plot(title, "Share of clean trials flagged", "Share of contaminated trials found")
            {
                Height = 460,
                XRange = (-0.02, 1.02),
                YRange = (-0.02, 1.02),
            };
            plot.Line([0, 1], [0, 1], ink: Ink.Grey, width: 1, dashed: true);
            string suffix = referenced ? "_vr" : "";
            (string Name, Ink Ink, double Width)[] curves =
            [
                (Calibration.DefaultVariant, Ink.Blue, 5), ($"iec{suffix}", Ink.Orange, 3.2),
                ($"ar_iec{suffix}", Ink.Green, 2), ($"ar{suffix}", Ink.Black, 1.2),
            ];

            // Good curves lie on one another, so each is thinner than the one beneath it.
            foreach (var (name, ink, width) in curves)
            {
                var variant = result.Variants.Single(other => other.Name == name);
                var points = variant.Averaged.Points;
                plot.Line(points.Select(point => point.FalsePositiveRate), points.Select(point => point.TruePositiveRate), Title(name), ink, width)
                    .Points(
                        [variant.Knee?.FalsePositiveRate ?? double.NaN], [variant.Knee?.TruePositiveRate ?? double.NaN], ink: ink, size: 5 + (2 * width));
            }

            return plot;
        }

        page.Section("ROC curves").Figures(Curves("With the virtual reference", true), Curves("Without the virtual reference", false))
            .Note($"Dots are the knees.{(sessions > 1 ? " Curves and knees are averaged over sessions; areas and tests pool the trials." : "")} "
                + "AR is amplitude rejection, IEC inter-electrode correlation and VR the virtual reference. "
                + "The rates come from the trials that chose the criteria, so expect a little less from new ones.")
            .Table(
                ["Variant", "Area", "Standard error", "Criterion at the knee", "Found", "Flagged wrongly"],
                result.Variants.Select(variant => new Cell[]
                {
                    Title(variant.Name),
                    Cell.Number(variant.Pooled.Auc, "0.000"),
                    Cell.Number(variant.Pooled.StandardError, "0.000"),
                    Criterion(variant),
                    Cell.Number(variant.Knee?.TruePositiveRate, "0 %"),
                    Cell.Number(variant.Knee?.FalsePositiveRate, "0 %"),
                }));
    }

    private static void AddComparisons(ReportPage page, CalibrationResult result) => page.Section("Do the areas differ?")
        .Table(
            ["First", "Second", "Difference", "DeLong z", "DeLong p", "Hanley-McNeil z", "Hanley-McNeil p"],
            result.Comparisons.Select(pair => new Cell[]
            {
                Title(pair.First),
                Title(pair.Second),
                Cell.Number(pair.DeLong.Difference, "0.000"),
                Cell.Number(pair.DeLong.Z, "0.00"),
                new(P(pair.DeLong.P)) { IsNumber = true },
                Cell.Number(pair.HanleyMcNeil.Z, "0.00"),
                new(P(pair.HanleyMcNeil.P)) { IsNumber = true },
            }))
        .Note("The p values are two-sided and not corrected for the number of pairs. All curves come from the same trials, which DeLong's test allows for "
            + "and Hanley and McNeil's does not. The default is chosen unless the best variant beats it with p below 0.05.");
}
