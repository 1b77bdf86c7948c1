using MathNet.Numerics.Distributions;
using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

public class FfrCalibrationTests
{
    private static readonly double[] s_sample = [0.02, 0.05, 0.07, 0.08, 0.11, 0.12, 0.15, 0.19, 0.24, 0.31, 0.33, 0.46];

    private static FfrMeasure[] Measures(int count)
    {
        var random = new Random(3);
        return
        [
            .. Enumerable.Range(0, count).Select(_ => new FfrMeasure(
                Beta.Sample(random, 1.089, 7.085), Beta.Sample(random, 1.518, 1.432),
                LogNormal.Sample(random, 0.245, 0.42), LogNormal.Sample(random, 0.24, 0.401))),
        ];
    }

    // The inputs are Molis et al.'s Tables 1 and 2. The expected values are the limits for endless pairs, by numerical integration,
    // and each tolerance is about three standard deviations of a run of 100,000.
    [Theory]
    [InlineData(1.089, 7.085, 1.518, 1.432, -0.043, 42.4, 10.420, -2.847, 0.2524, 0.816, 0.855, 0.912)]
    [InlineData(1.067, 7.458, 1.143, 1.325, 0.147, 4.67e6, 9.075, -2.230, 0.2217, 0.767, 0.831, 0.872)]
    public void ThePapersDistributionsReachTheirLimitValues(
        double a0, double b0, double a1, double b1, double rho, double degrees,
        double slope, double intercept, double threshold, double hits, double rejections, double auc)
    {
        var result = new FfrCalibration("any", new(new(a0, b0, []), new(a1, b1, []), new(rho, degrees)), seed: 1, windowMs: null);
        Assert.Equal(slope, result.Classifier.Slope, 0.1);
        Assert.Equal(intercept, result.Classifier.Intercept, 0.025);
        Assert.Equal(threshold, result.Classifier.SrccThreshold, 0.009);
        Assert.Equal(0.446, result.Classifier.ScoreThreshold, 0.025);
        Assert.Equal(hits, result.Sensitivity, 0.012);
        Assert.Equal(rejections, result.Specificity, 0.015);
        Assert.Equal(auc, result.Auc, 0.003);
    }

    [Fact]
    public void FitsMatchSciPy()
    {
        // SciPy 1.10: beta.fit(x, floc=0, fscale=1), kstest, beta.ppf and lognorm.fit(x, floc=0).
        var (beta, logNormal) = (BetaFit.Of(s_sample, "x"), LogNormalFit.Of(s_sample, "x"));
        Assert.Equal(1.4928508, beta.Alpha, 1e-6);
        Assert.Equal(6.9128926, beta.Beta, 1e-6);
        Assert.Equal(0.1062189, beta.Distance, 1e-6);
        Assert.Equal(
            [0.00165596, 0.1516765, 0.54745929], [beta.Quantile(0.001), beta.Quantile(0.5), beta.Quantile(0.99)],
            (double a, double b) => Math.Abs(a - b) < 1e-4 * a);
        Assert.Equal(-2.0384687, logNormal.Mu, 1e-6);
        Assert.Equal(0.8578161, logNormal.Sigma, 1e-6);
    }

    [Fact]
    public void CorrelationsRoundedToTheirBoundsStillFit()
    {
        var fit = BetaFit.Of([0, .. s_sample, 1], "x");
        Assert.Equal([0.01, 0.73], [fit.Observed[0], fit.Observed[^1]], (double a, double b) => Math.Abs(a - b) < 1e-12);
        Assert.InRange(fit.Alpha, 0.5, 1.5);
    }

    [Fact]
    public void TheCopulaFitMatchesSciPy()
    {
        // SciPy 1.10: Nelder-Mead on multivariate_t.logpdf less both t.logpdf, for the same low-discrepancy pairs.
        var pairs = Enumerable.Range(1, 200).Select(i =>
        {
            double x = Normal.InvCDF(0, 1, i * 0.6180339887498949 % 1), y = Normal.InvCDF(0, 1, i * 0.7548776662466927 % 1);
            double stretch = 1 / Math.Sqrt(-Math.Log(i * 0.5698402909980532 % 1));
            return (First: StudentT.CDF(0, 1, 2, x * stretch), Second: StudentT.CDF(0, 1, 2, ((0.6 * x) + (0.8 * y)) * stretch));
        }).ToList();
        var fit = StudentCopula.Fit([.. pairs.Select(pair => pair.First)], [.. pairs.Select(pair => pair.Second)]);
        Assert.Equal(0.59047, fit.Rho, 2e-4);
        Assert.Equal(2.3362, fit.DegreesOfFreedom, 5e-3);
    }

    [Theory]
    [InlineData(0.457, 7.52)]
    [InlineData(-0.7, 3)]
    [InlineData(0.147, 4.67e6)]
    public void TheCopulaRecoversKnownParameters(double rho, double degrees)
    {
        var (copula, random) = (new StudentCopula(rho, degrees), new Random(4));
        var pairs = Enumerable.Range(0, 6000).Select(_ => copula.Sample(random)).ToArray();
        var fit = StudentCopula.Fit([.. pairs.Select(pair => pair.First)], [.. pairs.Select(pair => pair.Second)]);
        Assert.Equal(rho, fit.Rho, 0.035);
        Assert.Equal(1 / degrees, 1 / fit.DegreesOfFreedom, 0.04);

        // Kendall's τ of any elliptical copula is 2·asin(ρ)/π.
        var some = pairs[..2000];
        double tau = some.Sum(a => some.Sum(b => (double)Math.Sign((a.First - b.First) * (a.Second - b.Second)))) / (2000.0 * 1999);
        Assert.Equal(2 * Math.Asin(rho) / Math.PI, tau, 0.04);
    }

    [Fact]
    public void MeasuresGiveAClassifierThatDependsOnlyOnThemAndTheSeed()
    {
        var result = FfrCalibration.Fit("Cz", Measures(1500), seed: 5, windowMs: 40);
        Assert.Equal(0.2524, result.Classifier.SrccThreshold, 0.015);
        Assert.Equal(result.Sensitivity, result.ObservedSensitivity, 0.02);
        Assert.Equal(result.Specificity, result.ObservedSpecificity, 0.02);
        Assert.Equal(0.42, result.Amplitude!.Baseline.Sigma, 0.03);
        Assert.Equal(0.5, result.AmplitudeAuc!.Value, 0.03);
        Assert.Empty(result.Warnings);
        Assert.Equal(result.Classifier, FfrCalibration.Fit("Cz", Measures(1500), seed: 5, windowMs: 40).Classifier);
    }

    [Fact]
    public void ClassesThatNeverOverlapGetAThresholdBetweenThem()
    {
        var result = FfrCalibration.Fit(
            "Cz", [.. s_sample.Zip(s_sample.Reverse(), (low, high) => new FfrMeasure(0.05 + (low / 10), 0.9 + (high / 10)))]);
        Assert.InRange(result.Classifier.SrccThreshold, 0.15, 0.85);
        Assert.Equal(1, result.Auc, 1e-6);
        Assert.Contains("Only 12 measures", result.Warnings[0]);
    }

    [Fact]
    public void BadMeasuresAreNamed()
    {
        static void Refused(string words, IEnumerable<FfrMeasure> measures) =>
            Assert.Contains(words, Assert.Throws<InputException>(() => FfrCalibration.Fit("Cz", [.. measures])).Message);
        Refused("Too few", Measures(9));
        Refused("baseline SRCC is constant", Measures(20).Select(one => one with { BaselineSrcc = 0.1 }));
        Refused("response SRCC of measure 21 is NaN", Measures(20).Append(new(0.1, double.NaN)));
        Refused("baseline amplitude of measure 21", Measures(20).Append(new(0.1, 0.5)));
        Refused("swapped", Measures(20).Select(one => new FfrMeasure(one.Srcc, one.BaselineSrcc)));
    }
}
