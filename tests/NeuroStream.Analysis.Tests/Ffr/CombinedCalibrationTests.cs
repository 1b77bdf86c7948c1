using MathNet.Numerics.Distributions;

namespace NeuroStream.Analysis.Tests;

public sealed class CombinedCalibrationTests
{
    [Fact]
    public void IndependentLogNormalAmplitudesGetTheirClosedFormWeightAndSurviveAFile()
    {
        // With equal spreads the log odds rise by (mu1 - mu0) / sigma² for each unit of log amplitude: here 0.5 / 0.25.
        var random = new Random(1);
        FfrMeasure[] measures = [.. Enumerable.Range(0, 600).Select(_ => new FfrMeasure(
            Beta.Sample(random, 3, 14), Beta.Sample(random, 4, 9), LogNormal.Sample(random, -3, 0.5), LogNormal.Sample(random, -2.5, 0.5)))];

        var calibration = FfrCalibration.Fit("Cz", measures);

        var both = calibration.CombinedClassifier!;
        Assert.Equal(2, both.AmplitudeSlope, 0.35);
        Assert.True(calibration.Combined!.Auc > Math.Max(calibration.Auc, calibration.AmplitudeAuc!.Value) + 0.03);
        Assert.True(both.IsPresent(both.SrccThreshold - 0.02, 2 * both.ReferenceUv));
        Assert.False(both.IsPresent(both.SrccThreshold + 0.02, both.ReferenceUv / 2));
        Assert.Equal(both, Assert.Single(FfrClassifier.FromJson(FfrClassifier.ToJson([both]))));
        Assert.Contains("\"version\": 1", FfrClassifier.ToJson([calibration.Classifier]));
    }
}
