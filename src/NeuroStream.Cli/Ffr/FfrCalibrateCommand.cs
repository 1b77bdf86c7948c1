using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports;

namespace NeuroStream.Cli;

/// <summary><c>ffr calibrate</c>: a classifier for each montage, from a lab's own measures.</summary>
internal sealed class FfrCalibrateCommand
{
    private readonly Option<int> _seed = new("--seed") { Description = "Seeds the simulation.", DefaultValueFactory = _ => 1, HelpName = "N" };

    private readonly Option<double?> _window = new("--window-ms")
    {
        Description = "The measures' window length, if no column gives it.",
        HelpName = "MS",
    };

    private readonly TableOptions _tables;

    private readonly Argument<string[]> _paths = new("MEASURES")
    {
        Description = "Tables with srcc and baseline_srcc, such as the windows.csv of ffr detect.",
        Arity = ArgumentArity.OneOrMore,
    };

    public FfrCalibrateCommand()
    {
        Command = new("calibrate", "Make a classifier for each montage from your own measures.") { _paths, _seed, _window };
        ResultArguments.AddTo(Command, parsed => parsed.GetRequiredValue(_paths), Run);
        _tables = new(Command, MeasureTable.Columns);
    }

    public Command Command { get; }

    private static object Copula(StudentCopula copula) => new { copula.Rho, copula.DegreesOfFreedom, copula.KendallTau };

    private static object Summary(FfrCalibration one)
    {
        static object Beta(BetaFit fit) => new { fit.Alpha, fit.Beta, KsDistance = fit.Distance };
        static object LogNormal(LogNormalFit fit) => new { fit.Mu, fit.Sigma, KsDistance = fit.Distance };
        return new
        {
            one.Classifier.Montage,
            one.Measures,
            one.Classifier.Slope,
            one.Classifier.Intercept,
            one.Classifier.ScoreThreshold,
            one.Classifier.SrccThreshold,
            one.Sensitivity,
            one.Specificity,
            one.Auc,
            one.ObservedSensitivity,
            one.ObservedSpecificity,
            Srcc = new { Baseline = Beta(one.Srcc.Baseline), Response = Beta(one.Srcc.Response), Copula = Copula(one.Srcc.Copula) },
            Amplitude = one.Amplitude is var (baseline, response, copula)
                ? new { Baseline = LogNormal(baseline), Response = LogNormal(response), Copula = Copula(copula), Auc = one.AmplitudeAuc }
                : null,
            Combined = one.Combined is var (classifier, auc, sensitivity, specificity)
                ? new
                {
                    classifier.Slope,
                    classifier.AmplitudeSlope,
                    classifier.ReferenceUv,
                    classifier.Intercept,
                    classifier.ScoreThreshold,
                    auc,
                    sensitivity,
                    specificity,
                }
                : null,
            one.Warnings,
        };
    }

    private static void SaveTables(OutputFolder folder, List<FfrCalibration> montages)
    {
        File.WriteAllText(folder["classifier.json"], FfrClassifier.ToJson(montages.Select(one => one.Classifier)));
        folder.Retire("classifier-combined.json");
        if (montages.Select(one => one.CombinedClassifier).OfType<FfrClassifier>().ToList() is { Count: > 0 } combined)
        {
            File.WriteAllText(folder["classifier-combined.json"], FfrClassifier.ToJson(combined));
        }

        using var table = CsvOutput.Create(folder["calibration.csv"]);
        using var roc = CsvOutput.Create(folder["roc.csv"]);
        table.Row(
            "montage", "measures", "srcc_threshold", "score_threshold", "slope", "intercept", "sensitivity", "specificity", "auc",
            "baseline_alpha", "baseline_beta", "response_alpha", "response_beta", "copula_rho", "copula_degrees_of_freedom");
        roc.Row("montage", "srcc", "sensitivity", "specificity");
        foreach (var one in montages)
        {
            var (classifier, (baseline, response, copula)) = (one.Classifier, one.Srcc);
            table.Text(classifier.Montage).Integer(one.Measures)
                .Measures(
                    classifier.SrccThreshold, classifier.ScoreThreshold, classifier.Slope, classifier.Intercept, one.Sensitivity, one.Specificity,
                    one.Auc)
                .Measures(baseline.Alpha, baseline.Beta, response.Alpha, response.Beta, copula.Rho, copula.DegreesOfFreedom).EndRow();
            foreach (var point in one.Roc)
            {
                roc.Text(classifier.Montage).Measures(point.Criterion, point.TruePositiveRate, 1 - point.FalsePositiveRate).EndRow();
            }
        }
    }

    private AnalysisResult Run(ParseResult parsed, CancellationToken cancellation)
    {
        string[] paths = parsed.GetRequiredValue(_paths);
        int seed = parsed.GetValue(_seed);
        var rows = paths.SelectMany(path => _tables.Read(parsed, path, MeasureTable.Read));
        var montages = MeasureTable.Calibrate(Wording.List(paths, 3), rows, seed, parsed.GetValue(_window), cancellation);
        montages.ForEach(one => one.Warnings.ToList().ForEach(warning => Log.Warning($"{one.Classifier.Montage}: {warning}")));
        var lines = montages.Select(one =>
            $"{one.Classifier.Montage}: present from SRCC {one.Classifier.SrccThreshold:0.0000}; sensitivity {one.Sensitivity:0.000}, "
            + $"specificity {one.Specificity:0.000}, AUC {one.Auc:0.000} ({one.Measures} measures)"
            + (one.Combined is { } both ? $"; AUC {one.AmplitudeAuc:0.000} from the amplitude, and {both.Auc:0.000} from both" : ""));
        return new(new { Montages = montages.Select(Summary), Seed = seed, FfrCalibration.SimulatedPairs }, lines, folder =>
        {
            SaveTables(folder, montages);
            string source = paths is [var only] ? FileName.Of(only) : $"{paths.Length} tables";
            FfrCalibrationReport.Page(source, montages, seed).Save(folder["report.html"]);
        });
    }
}
