using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

/// <summary>Expected values are from R 4.2 on the same formulas: pROC's auc, roc.test(method = "delong") and coords, and glm.</summary>
public sealed class RocTests
{
    private static readonly bool[] Labels = [.. Enumerable.Range(0, 60).Select(i => i % 5 < 2)];
    private static readonly double[] Tied = [.. Labels.Select((positive, i) => Math.Round((i * 37 % 23 / 2.0) + (positive ? 4 : 0)))];
    private static readonly double[] Other = [.. Labels.Select((positive, i) => (i * 37 % 23) + (i * 11 % 17) + (positive ? 7.5 : 0))];

    [Fact]
    public void AreasMatchPRoc()
    {
        Assert.Equal(0.704282407407, Curve(Tied).Auc, 1e-10);
        Assert.Equal(0.648148148148, Curve(Other).Auc, 1e-10);
        Assert.Equal(0.070660003318, Curve(Tied).StandardError, 1e-10);
    }

    [Fact]
    public void DeLongMatchesPRoc()
    {
        var test = AucDifference.DeLong(Labels, Tied, Other);

        Assert.Equal(1.52154823665, test.Z, 1e-9);
        Assert.Equal(0.12812231610, test.P, 1e-9);
        Assert.True(AucDifference.HanleyMcNeil(Curve(Tied), Curve(Other)).P > test.P);
        Assert.Equal(1, AucDifference.DeLong(Labels, Tied, Tied).P);
    }

    [Fact]
    public void ThePointNearestToPerfectMatchesPRoc()
    {
        var point = Curve(Other).NearestToPerfect();

        Assert.Equal(23.25, point.Criterion);
        Assert.Equal(1 / 3.0, point.FalsePositiveRate, 1e-12);
        Assert.Equal(7 / 12.0, point.TruePositiveRate, 1e-12);
    }

    [Fact]
    public void TheKneeIsWhereTwoStraightPartsMeet()
    {
        // Four positives alone, then one of each class at every score: a vertical line and a sloping one.
        var knee = RocCurve.Of([20, 21, 22, 23, 1, 2, 3, 4], [1, 2, 3, 4]).Knee();

        Assert.Equal(new RocPoint(12, 0, 0.5), knee);
        Assert.Null(RocCurve.Of([1, 1], [1]).Knee());
    }

    [Fact]
    public void SessionsCountEquallyInAnAverage()
    {
        var average = RocCurve.Average([([5, 5, 5, 5], [0, 0]), ([0], [0])]);

        Assert.Equal(new RocPoint(2.5, 0, 0.5), average.Points[1]);
    }

    [Fact]
    public void OneClassIsRefused() => Assert.Throws<InputException>(() => RocCurve.Of([1, 2], []));

    [Fact]
    public void LogisticRegressionMatchesGlm()
    {
        var fit = LogisticRegression.Fit(Class(Other, true), Class(Other, false));

        Assert.Equal(-1.8351215017098, fit.Intercept, 1e-7);
        Assert.Equal(0.0638651389408, fit.Slope, 1e-8);
    }

    [Fact]
    public void SeparatedClassesAreSplitInTheMiddle()
    {
        var fit = LogisticRegression.Fit([3, 4], [1, 2]);

        Assert.Equal(2.5, -fit.Intercept / fit.Slope, 1e-6);
        Assert.InRange(fit.Probability(3), 0.99, 1);
    }

    private static double[] Class(double[] scores, bool positive) => [.. scores.Where((_, i) => Labels[i] == positive)];

    private static RocCurve Curve(double[] scores) => RocCurve.Of(Class(scores, true), Class(scores, false));
}
