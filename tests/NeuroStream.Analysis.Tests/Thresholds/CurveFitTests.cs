using MathNet.Numerics.Distributions;

namespace NeuroStream.Analysis.Tests;

/// <summary>Expected values are global least-squares minima of the surrogate's expected curve, computed independently with SciPy.</summary>
public sealed class CurveFitTests
{
    private static readonly double Sigma = 40 / Math.Sqrt(200);

    [Theory]
    [InlineData(true, true, 30.810, 0.12083, 6.9119, 0.217637)]
    [InlineData(false, true, 31.060, 0.17191, 9.7748, 0.495184)]
    [InlineData(true, false, 28.989, 0.11521, 6.9117, null)]
    [InlineData(false, false, 28.989, 0.16294, 9.7746, null)]
    public void TheSurrogatesKneeIsFound(bool curveIsPeak, bool noisy, double knee, double slope, double plateau, double? squares)
    {
        var curve = Expected(curveIsPeak, noisy ? Sigma : 0);

        var fit = HardSigmoidFit.Of(curve).Curve;

        Assert.Equal(knee, fit.KneeDb, 0.002);
        Assert.Equal(slope, fit.SlopePerDb, 1e-5);
        Assert.Equal(plateau, fit.Plateau, 1e-4);
        if (squares is { } expected)
        {
            Assert.Equal(expected, SumOfSquares(curve, fit), 1e-6);
        }
    }

    [Theory]
    [InlineData(true, 200, 69.671)]
    [InlineData(false, 200, 59.519)]
    [InlineData(true, 100, 106.15)]
    [InlineData(true, 3200, 41.42)]
    [InlineData(false, 800, 46.62)]
    [InlineData(true, 50, double.NaN)]
    public void TheLogisticCriteriaAreFound(bool curveIsPeak, int repetitions, double twoSigmaDb)
    {
        double sigma = 40 / Math.Sqrt(repetitions);

        var fit = LogisticCurve.Fit(Expected(curveIsPeak, sigma));

        Assert.Equal(24.991, fit.FivePercentDb, 0.002);
        Assert.Equal(twoSigmaDb, fit.TwoSigmaDb(ResponseMeasure.Evoked, sigma), 0.01);
    }

    [Theory]
    [InlineData(ResponseMeasure.Evoked)]
    [InlineData(ResponseMeasure.Spikes)]
    public void NoCurveOnAFineGridFitsBetter(ResponseMeasure measure)
    {
        var random = new Random(3);
        double[] levels = [0, 10, 15, 30, 40, 50, 70, 80];
        for (int run = 0; run < 25; run++)
        {
            var truth = new HardSigmoid(random.Next(-10, 70), 0.05 + random.NextDouble(), random.Next(1, 9));
            double[] noise = [.. levels.Select(_ => 1 + random.NextDouble())];
            double[] responses =
                [.. levels.Select((db, i) => Math.Abs(Normal.Sample(random, ResponseCurve.Combine(measure, truth.At(db), noise[i]), 0.7)))];
            var curve = new ResponseCurve(measure, levels, responses, noise);
            var grid = from knee in Enumerable.Range(-20, 100)
                       from width in (double[])[1, 3, 6, 10, 15, 20, 30, 40, 60, 90]
                       from step in Enumerable.Range(1, 30)
                       select new HardSigmoid(knee, step / 3.0 / width, step / 3.0);

            Assert.InRange(SumOfSquares(curve, HardSigmoidFit.Of(curve).Curve), 0, grid.Min(other => SumOfSquares(curve, other)) + 1e-6);
        }
    }

    [Theory]
    [InlineData(0, 20, 30)]
    [InlineData(2, 17.5, 20)]
    public void ASuddenRiseGivesARangeOfKnees(double middle, double low, double high)
    {
        var fit = HardSigmoidFit.Of(new(ResponseMeasure.Spikes, [0, 10, 20, 30, 40], [1, 1, 1 + middle, 11, 11], [1, 1, 1, 1, 1]));

        Assert.Equal(low, fit.KneeRangeDb.Low, 0.01);
        Assert.Equal(high, fit.KneeRangeDb.High, 0.01);
        Assert.Equal((low + high) / 2, fit.Curve.KneeDb, 0.01);
    }

    private static double SumOfSquares(ResponseCurve curve, HardSigmoid model) =>
        curve.LevelsDb.Select((db, level) => Math.Pow(curve.Miss(level, model.At(db)).Miss, 2)).Sum();

    private static ResponseCurve Expected(bool curveIsPeak, double sigma) => new(
        ResponseMeasure.Evoked,
        Surrogate.LevelsDb,
        [.. Surrogate.LevelsDb.Select(db => double.Hypot(Surrogate.Logistic(db) / (curveIsPeak ? Math.Sqrt(2) : 1), sigma))],
        [.. Surrogate.LevelsDb.Select(_ => sigma)]);
}
