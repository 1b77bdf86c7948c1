using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

public class FunctionalPcaTests
{
    private static readonly double[] s_epoch = Generate.LinearSpaced(1001, -2, 2);

    private static FpcaResult Solve(double[] times, int curves, Func<int, Func<double, double>> curve, FpcaSettings? settings = null)
    {
        var pca = new FunctionalPca(times, settings);
        for (int i = 0; i < curves; i++)
        {
            pca.Add([.. times.Select(curve(i))]);
        }

        return pca.Solve();
    }

    /// <summary>A Gaussian whose square integrates to 1.</summary>
    private static double Bump(double t, double centre) => Math.Exp(-Math.Pow((t - centre) / 0.2, 2) / 2) / Math.Sqrt(0.2 * Math.Sqrt(Math.PI));

    private static void Close(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);

    [Fact]
    public void UnevenTimesMatchSciPyAndR()
    {
        // SciPy 1.10's make_lsq_spline on 9 even knots, then an SVD of the fits at 200,001 points; R 4.2's varimax(normalize = FALSE, eps = 1e-15).
        double[] times = [.. Enumerable.Range(0, 60).Select(i => Math.Pow(i, 1.3) / 10)];
        var result = Solve(
            times, 9, c => t => Math.Sin((0.3 * t) + c) + (Math.Cos(c * c) * Math.Exp(-Math.Pow(t - (1.5 * c), 2) / 8)) + (0.02 * c * t),
            new() { Basis = 11, Components = 3 });
        Close([10.0421035, 6.8050983, 4.1598991], result.Components.Select(one => one.Variance), 1e-6);
        Close([47.370028, 32.100615, 19.622835], result.Components.Select(one => one.VariancePercent), 1e-5);
        Close([33.342630, 32.921892, 32.828955], result.Rotated.Select(one => one.VariancePercent), 1e-3);
    }

    [Theory]
    [InlineData(40)]
    [InlineData(200)]
    public void PlantedComponentsAreRecoveredAndVarimaxUnmixesThem(int curves)
    {
        // Two bumps whose sum and difference are the principal components, with variances of 9 and 1.
        var noise = new Normal(0, 0.3, new Random(1));
        double Sum(int i) => 3 * Math.Sqrt(2) * Math.Cos(Math.Tau * i / curves);
        double Difference(int i) => Math.Sqrt(2) * Math.Sin(Math.Tau * i / curves);
        double Mode(double t, int sign) => (Bump(t, -1) + (sign * Bump(t, 1))) / Math.Sqrt(2);
        var result = Solve(
            s_epoch, curves, i => t => (t * t) + (Sum(i) * Mode(t, 1)) + (Difference(i) * Mode(t, -1)) + noise.Sample(), new() { Components = 2 });

        Close([9, 1], result.Components.Select(one => one.Variance), 0.06);
        Close(s_epoch.Select(t => t * t), result.Mean, 0.1);
        Close(s_epoch.Select(t => Mode(t, 1)), result.Components[0].Values, 0.04);
        Close(Enumerable.Range(0, curves).Select(Sum), result.Components[0].Scores, 0.08);
        var rotated = result.Rotated.OrderByDescending(one => one.Values[250]).ToList();
        Close(s_epoch.Select(t => Bump(t, -1)), rotated[0].Values, 0.08);
        Close(s_epoch.Select(t => Bump(t, 1)), rotated[1].Values, 0.08);
        Assert.Equal(result.Components.Sum(one => one.VariancePercent), result.Rotated.Sum(one => one.VariancePercent), 9);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void DerivativesMatchTheClosedForm(bool periodic)
    {
        var result = Solve(s_epoch, 5, i => t => i * Bump(t, 0), new() { Periodic = periodic });
        double[] slope = [.. s_epoch.Select(t => -t / 0.04 * Bump(t, 0))];
        Close(slope, Assert.Single(result.Components).Derivative, 0.005);
        Close(slope.Select(value => 2 * value), result.MeanDerivative, 0.01);
    }

    // The RMS gain of a cubic spline fit with 24 knots a second is sinc⁴(x) / sqrt(Σ sinc⁸(x + k)) at x = f / 24, but for the ends.
    [Theory]
    [InlineData(5, 1)]
    [InlineData(10, 0.97)]
    [InlineData(16, 0.06)]
    [InlineData(40, 0)]
    public void NinetyNineSplinesOverFourSecondsCutNearTwelveHertz(double hz, double gain)
    {
        var result = Solve(s_epoch, 8, i => t => Math.Sin(Math.Tau * ((hz * t) + (i / 8.0))));
        Assert.Equal(12, result.BandwidthHz, 0.02);
        Assert.Equal(100 * gain * gain, result.KeptVariancePercent, 2.5);
    }

    [Fact]
    public void APenaltyShrinksEachHarmonicAsTheClosedFormSays()
    {
        // With unit steps and harmonic acceleration, harmonic k keeps 1 / (1 + λ·ω⁶k²(k² - 1)²) of its size.
        double omega = Math.Tau / 100, gain = 1 / (1 + (1e4 * Math.Pow(omega, 6) * 9 * 64));
        var result = Solve(
            Generate.LinearRange(1, 100), 6, i => t => i * Math.Sin(3 * omega * t), new() { Basis = 21, Periodic = true, Penalty = 1e4 });
        Assert.Equal(100 * gain * gain, result.KeptVariancePercent, 6);
    }

    [Fact]
    public void AHeavySplinePenaltyLeavesStraightLines()
    {
        var result = Solve(s_epoch, 6, i => t => i * (t + (3 * t * t) - 4), new() { Basis = 20, Penalty = 1e7 });
        Close(s_epoch.Select(_ => 2.5), result.MeanDerivative, 0.01);
    }

    [Fact]
    public void BadCurvesAreNamed()
    {
        static void Refused(string words, Func<FpcaResult> solve) => Assert.Contains(words, Assert.Throws<InputException>(solve).Message);
        Refused("Too few curves", () => Solve(s_epoch, 4, i => t => Math.Sin(i * t)));
        Refused("constant or all the same", () => Solve(s_epoch, 7, _ => _ => 0));
        Refused("constant or all the same", () => Solve(s_epoch, 7, _ => t => 0.1 + Math.Sin(t)));
        Refused("Curve 3 has a missing", () => Solve(s_epoch, 7, i => t => i == 2 ? Math.Sqrt(t) : t));
        Refused("too few for 99", () => Solve(s_epoch[..50], 7, i => t => i * t));
        Refused("too sparse", () => Solve([.. s_epoch, 50], 7, i => t => i * t));
        Refused("times that rise", () => Solve([.. s_epoch, 2], 7, i => t => i * t));
        Refused("odd number", () => Solve(s_epoch, 7, i => t => i * t, new() { Periodic = true, Basis = 10 }));
    }
}
