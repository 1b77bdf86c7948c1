using MathNet.Numerics.Distributions;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>One window of one recording: what was measured before the stimulus and during it. Amplitudes are optional.</summary>
public sealed record FfrMeasure(double BaselineSrcc, double Srcc, double? BaselineAmplitudeUv = null, double? AmplitudeUv = null);

/// <summary>A measure before and during the stimulus, and how the two go together.</summary>
internal sealed record PairedFit<T>(T Baseline, T Response, StudentCopula Copula)
    where T : FittedDistribution
{
    public PairedFit(T baseline, T response)
        : this(baseline, response, StudentCopula.Fit(baseline.Probabilities, response.Probabilities))
    {
    }
}

/// <summary>
/// A classifier made from a lab's own measures (Molis et al.): beta fits to baseline and response correlations, joined by a
/// Student-t copula, give 100,000 simulated pairs; logistic regression scores them, and the ROC point nearest (0, 1) is the threshold.
/// </summary>
public sealed class FfrCalibration
{
    internal const int SimulatedPairs = 100_000;

    private const int FewestMeasures = 10;
    private const int EnoughMeasures = 50;

    internal FfrCalibration(string montage, PairedFit<BetaFit> srcc, int seed, double? windowMs)
    {
        Srcc = srcc;
        var random = new Random(seed);
        double[] absent = new double[SimulatedPairs], present = new double[SimulatedPairs];
        for (int pair = 0; pair < SimulatedPairs; pair++)
        {
            var (first, second) = srcc.Copula.Sample(random);
            (absent[pair], present[pair]) = (srcc.Baseline.Quantile(first), srcc.Response.Quantile(second));
        }

        // The score rises with the correlation, so both have the same ROC curve.
        var (model, roc) = (LogisticRegression.Fit(present, absent), RocCurve.Of(present, absent));
        if (!(model.Slope > 0 && roc.Auc > 0.51))
        {
            throw new InputException(
                "The responses correlate no better than the baselines, so nothing tells them apart; check that the columns are not swapped.");
        }

        var best = roc.NearestToPerfect();
        (Auc, Sensitivity, Specificity) = (roc.Auc, best.TruePositiveRate, 1 - best.FalsePositiveRate);
        Roc = [.. roc.Points.Where((_, index) => index % 200 == 0), roc.Points[^1]];
        Classifier = new(montage, model.Slope, model.Intercept, model.Probability(best.Criterion), windowMs);
    }

    public FfrClassifier Classifier { get; }

    /// <summary>The classifier on correlation and amplitude together; null without amplitudes, or if the correlation adds nothing to them.</summary>
    public FfrClassifier? CombinedClassifier => Combined?.Classifier;

    /// <summary>The share of simulated responses called present.</summary>
    public double Sensitivity { get; }

    /// <summary>The share of simulated baselines called absent.</summary>
    public double Specificity { get; }

    /// <summary>The area under the ROC curve.</summary>
    public double Auc { get; }

    /// <summary>Reasons to doubt the classifier. Show these to the user.</summary>
    public IReadOnlyList<string> Warnings => [.. Doubts()];

    internal PairedFit<BetaFit> Srcc { get; }

    /// <summary>As in the paper, <see cref="Classifier"/> uses the correlation alone.</summary>
    internal PairedFit<LogNormalFit>? Amplitude { get; private init; }

    internal CombinedCalibration? Combined { get; private set; }

    /// <summary>The ROC area that the amplitude would reach by itself.</summary>
    internal double? AmplitudeAuc =>
        Amplitude is var (before, during, _) ? Normal.CDF(0, double.Hypot(before.Sigma, during.Sigma), during.Mu - before.Mu) : null;

    /// <summary>Enough of the curve to draw it.</summary>
    internal IReadOnlyList<RocPoint> Roc { get; }

    internal int Measures => Srcc.Response.Observed.Length;

    internal double ObservedSensitivity => (double)Srcc.Response.Observed.Count(Classifier.IsPresent) / Measures;

    internal double ObservedSpecificity => 1 - ((double)Srcc.Baseline.Observed.Count(Classifier.IsPresent) / Measures);

    /// <summary>Calibrates one montage. The same measures and seed give the same classifier.</summary>
    /// <param name="montage">The classifier's name.</param>
    /// <param name="measures">At least 10; some hundreds are better.</param>
    /// <param name="seed">Seeds the simulation.</param>
    /// <param name="windowMs">The length of the measures' windows, so that the detector can warn of others.</param>
    /// <exception cref="InputException">The measures are too few, constant or out of range, or responses do not exceed baselines.</exception>
    public static FfrCalibration Fit(string montage, IReadOnlyList<FfrMeasure> measures, int seed = 1, double? windowMs = null)
    {
        if (measures.Count < FewestMeasures)
        {
            throw new InputException($"Too few measures to fit distributions to: {measures.Count}; give at least {FewestMeasures}.");
        }

        double[] Column(Func<FfrMeasure, double?> value) => [.. measures.Select(measure => value(measure) ?? double.NaN)];
        var srcc = new PairedFit<BetaFit>(
            BetaFit.Of(Column(one => one.BaselineSrcc), "baseline SRCC"), BetaFit.Of(Column(one => one.Srcc), "response SRCC"));
        var calibration = new FfrCalibration(montage, srcc, seed, windowMs)
        {
            Amplitude = measures.All(one => one.AmplitudeUv is null && one.BaselineAmplitudeUv is null) ? null : new(
                LogNormalFit.Of(Column(one => one.BaselineAmplitudeUv), "baseline amplitude"),
                LogNormalFit.Of(Column(one => one.AmplitudeUv), "response amplitude")),
        };
        calibration.Combined = calibration.Amplitude is { } amplitude ? CombinedCalibration.Fit(calibration.Classifier, srcc, amplitude, seed) : null;
        return calibration;
    }

    private IEnumerable<string> Doubts()
    {
        if (Measures < EnoughMeasures)
        {
            yield return $"Only {Measures} measures: the threshold is uncertain however many pairs are simulated; use {EnoughMeasures} or more.";
        }

        if (Auc < 0.7)
        {
            yield return $"Responses and baselines overlap widely (AUC {Auc:0.00}), so many verdicts will be wrong.";
        }

        foreach (var (name, fit) in new[] { ("baseline", Srcc.Baseline), ("response", Srcc.Response) }.Where(part => part.Item2.FitsPoorly))
        {
            yield return $"A beta distribution fits the {name} SRCC poorly (KS distance {fit.Distance:0.00}); "
                + "look at its plots before you trust the threshold.";
        }
    }
}
