using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>The page of <c>ffr calibrate</c>.</summary>
internal static class FfrCalibrationReport
{
    private const int CurvePoints = 200;

    public static ReportPage Page(string inputs, IReadOnlyList<FfrCalibration> montages, int seed)
    {
        (Tone, string)[] warnings = [.. montages.SelectMany(one =>
            one.Warnings.Select(warning => (Tone.Warn, $"{one.Classifier.Montage}: {warning}")))];
        var page = new ReportPage("FFR calibration", inputs)
            .Banner(
                warnings.Length == 0 ? Tone.Pass : Tone.Warn,
                warnings.Length == 0 ? "The classifier is ready" : "Use the classifier with care",
                [(Tone.Plain, "Give classifier.json to ffr detect with --classifier."), .. warnings])
            .Table(
                ["Montage", "Measures", "SRCC threshold", "Score threshold", "Slope", "Intercept", "Sensitivity", "Specificity", "AUC"],
                montages.Select(one => new Cell[]
                {
                    one.Classifier.Montage, one.Measures, Cell.Number(one.Classifier.SrccThreshold, "0.0000"), Fixed(one.Classifier.ScoreThreshold),
                    Fixed(one.Classifier.Slope), Fixed(one.Classifier.Intercept), Fixed(one.Sensitivity), Fixed(one.Specificity), Fixed(one.Auc),
                }))
            .Note($"From {Numbers.Count(FfrCalibration.SimulatedPairs)} simulated pairs for each montage, with seed {seed}.");
        foreach (var montage in montages)
        {
            AddMontage(page.Section($"Montage: {montage.Classifier.Montage}"), montage);
        }

        return page;
    }

    private static Cell Fixed(double value) => Cell.Number(value, "0.000");

    private static void AddMontage(ReportPage page, FfrCalibration calibration)
    {
        page.Text($"Of the measures themselves, it calls {Numbers.Percent(calibration.ObservedSensitivity)} of responses present "
                + $"and {Numbers.Percent(calibration.ObservedSpecificity)} of baselines absent.")
            .Figures(Densities(calibration), Roc(calibration), Pairs(calibration.Srcc));
        foreach (var (name, fit) in new[] { ("Baseline", calibration.Srcc.Baseline), ("Response", calibration.Srcc.Response) })
        {
            AddFit(page, $"{name} SRCC: beta, α = {fit.Alpha:0.000}, β = {fit.Beta:0.000}", "SRCC", fit);
        }

        if (calibration.Amplitude is { } amplitude)
        {
            foreach (var (name, fit) in new[] { ("Baseline", amplitude.Baseline), ("Response", amplitude.Response) })
            {
                AddFit(page, $"{name} amplitude: lognormal, µ = {fit.Mu:0.000}, σ = {fit.Sigma:0.000}", "Amplitude (µV)", fit);
            }

            page.Note(
                "classifier.json does not use the amplitude, "
                + $"which alone would reach an AUC of {calibration.AmplitudeAuc:0.000}. {Describe(amplitude.Copula)}");
        }

        if (calibration.Combined is { } both)
        {
            page.Subsection("Correlation and amplitude together").Table(
                ["Model", "File", "Sensitivity", "Specificity", "AUC"],
                [
                    ["Correlation", "classifier.json", Fixed(calibration.Sensitivity), Fixed(calibration.Specificity), Fixed(calibration.Auc)],
                    ["Both", "classifier-combined.json", Fixed(both.Sensitivity), Fixed(both.Specificity), Fixed(both.Auc)],
                ])
                .Note("Amplitudes depend on the electrodes and on the number of trials, so the second holds only while those stay the same.");
        }
    }

    private static string Describe(StudentCopula copula) =>
        $"Copula: ρ = {copula.Rho:0.000}, {(double.IsFinite(copula.DegreesOfFreedom) ? $"ν = {Numbers.Short(copula.DegreesOfFreedom)}" : "Gaussian")}.";

    private static Plot Densities(FfrCalibration calibration)
    {
        double[] srcc = Plot.Steps(0.5 / CurvePoints, 1.0 / CurvePoints, CurvePoints);
        return new Plot("Fitted distributions", "SRCC", "Density") { Width = Plot.Third, Height = 320, XRange = (0, 1) }
            .Line(srcc, srcc.Select(calibration.Srcc.Baseline.Density), "baseline", Ink.Orange)
            .Line(srcc, srcc.Select(calibration.Srcc.Response.Density), "response", Ink.Blue)
            .VerticalLine(calibration.Classifier.SrccThreshold, "threshold", Ink.Red);
    }

    private static Plot Roc(FfrCalibration calibration) => new Plot("ROC curve", "1 − specificity", "Sensitivity") { Width = Plot.Third, Height = 320 }
        .Line([0, 1], [0, 1], ink: Ink.Grey, width: 1, dashed: true)
        .Line(calibration.Roc.Select(point => point.FalsePositiveRate), calibration.Roc.Select(point => point.TruePositiveRate), ink: Ink.Blue)
        .Points([1 - calibration.Specificity], [calibration.Sensitivity], "nearest to (0, 1)", Ink.Red, size: 9);

    private static Plot Pairs(PairedFit<BetaFit> srcc) =>
        new Plot("Measured pairs", "Baseline SRCC", "Response SRCC") { Width = Plot.Third, Height = 320, Caption = Describe(srcc.Copula) }
            .Points(srcc.Baseline.Observed, srcc.Response.Observed, ink: Ink.Blue, size: 4, opacity: 0.6);

    private static void AddFit(ReportPage page, string heading, string measure, FittedDistribution fit)
    {
        double[] sorted = [.. fit.Observed.Order()], shares = Plot.Steps(0.5 / sorted.Length, 1.0 / sorted.Length, sorted.Length);
        double low = sorted[0], high = sorted[^1];
        int bins = Math.Clamp((int)Math.Sqrt(sorted.Length), 5, 30);
        double width = (high - low) / bins;
        double[] along = Plot.Steps(low + (width / 8), (high - low - (width / 4)) / CurvePoints, CurvePoints + 1);
        var counts = sorted.CountBy(value => Math.Min(bins - 1, (int)((value - low) / width))).ToList();
        Plot Small(string title, string x, string y) => new(title, x, y) { Width = Plot.Quarter, Height = 220 };
        page.Subsection($"{heading}; KS distance {fit.Distance:0.000}").Figures(
            Small("Density", measure, "Density")
                .Bars(
                    counts.Select(bin => low + ((bin.Key + 0.5) * width)), counts.Select(bin => bin.Value / (width * sorted.Length)), 0.94 * width,
                    ink: Ink.Sky)
                .Line(along, along.Select(fit.Density), ink: Ink.Red),
            Small("Distribution function", measure, "Share below")
                .Points(sorted, shares, ink: Ink.Blue, size: 4).Line(along, along.Select(fit.Cumulative), ink: Ink.Red),
            Small("Q-Q", "Fitted quantile", "Observed")
                .Points(shares.Select(fit.Quantile), sorted, ink: Ink.Blue, size: 4).Line([low, high], [low, high], ink: Ink.Red),
            Small("P-P", "Fitted probability", "Observed")
                .Points(sorted.Select(fit.Cumulative), shares, ink: Ink.Blue, size: 4).Line([0, 1], [0, 1], ink: Ink.Red));
    }
}
