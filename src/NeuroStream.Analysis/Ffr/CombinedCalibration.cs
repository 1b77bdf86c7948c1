using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NeuroStream.Analysis;

/// <summary>Molis et al.'s third model, on the correlation and the amplitude together.</summary>
internal sealed record CombinedCalibration(FfrClassifier Classifier, double Auc, double Sensitivity, double Specificity)
{
    /// <summary>
    /// Only how the two measures go together within each class bears on the regression, so each class has its own copula.
    /// Null if the correlation adds nothing to the amplitude.
    /// </summary>
    public static CombinedCalibration? Fit(FfrClassifier plain, PairedFit<BetaFit> srcc, PairedFit<LogNormalFit> amplitude, int seed)
    {
        var random = new Random(seed);
        double middle = (amplitude.Baseline.Mu + amplitude.Response.Mu) / 2;
        double[][] Simulate(BetaFit correlations, LogNormalFit amplitudes)
        {
            var copula = StudentCopula.Fit(correlations.Probabilities, amplitudes.Probabilities);
            return [.. Enumerable.Range(0, FfrCalibration.SimulatedPairs).Select(_ => copula.Sample(random)).Select(pair =>
                new[] { 1, correlations.Quantile(pair.First), Math.Log(amplitudes.Quantile(Math.Clamp(pair.Second, 1e-12, 1 - 1e-12))) - middle })];
        }

        double[][] absent = Simulate(srcc.Baseline, amplitude.Baseline), present = Simulate(srcc.Response, amplitude.Response);
        double[] weights = Regress(present, absent);
        if (!(weights[1] > 0))
        {
            return null;
        }

        double[] LogOdds(double[][] rows) => Array.ConvertAll(rows, row => Waveforms.Dot(row, weights));
        var roc = RocCurve.Of(LogOdds(present), LogOdds(absent));
        var best = roc.NearestToPerfect();
        double scoreThreshold = Math.Clamp(SpecialFunctions.Logistic(best.Criterion), 1e-12, 1 - 1e-12);
        var classifier = new FfrClassifier(plain.Montage, weights[1], weights[0], scoreThreshold, plain.WindowMs)
        {
            AmplitudeSlope = weights[2],
            ReferenceUv = Math.Exp(middle),
        };
        return new(classifier, roc.Auc, best.TruePositiveRate, 1 - best.FalsePositiveRate);
    }

    /// <summary>Logistic regression by Newton's method. A slight ridge keeps it finite when the classes do not overlap.</summary>
    private static double[] Regress(double[][] positives, double[][] negatives)
    {
        const double Ridge = 1e-3;
        const int Terms = 3;
        double[] weights = new double[Terms];
        for (int iteration = 0; iteration < 30; iteration++)
        {
            double[] gradient = Array.ConvertAll(weights, weight => -Ridge * weight);
            double[][] curvature = (Ridge * Matrix<double>.Build.DenseIdentity(Terms)).ToRowArrays();
            foreach (var (index, row) in positives.Concat(negatives).Index())
            {
                double p = SpecialFunctions.Logistic(Waveforms.Dot(row, weights));
                Waveforms.AddScaled(gradient, row, (index < positives.Length ? 1 : 0) - p);
                for (int term = 0; term < Terms; term++)
                {
                    Waveforms.AddScaled(curvature[term], row, p * (1 - p) * row[term]);
                }
            }

            var step = Matrix<double>.Build.DenseOfRowArrays(curvature).Solve(Vector<double>.Build.Dense(gradient));
            Waveforms.AddScaled(weights, step.ToArray(), 1);
            if (step.L2Norm() < 1e-7)
            {
                break;
            }
        }

        return weights;
    }
}
