using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace NeuroStream.Analysis;

/// <summary>A bivariate Student-t copula. With infinite degrees of freedom it is the Gaussian one.</summary>
internal sealed record StudentCopula(double Rho, double DegreesOfFreedom)
{
    // No sample of a realistic size tells more than this from infinity, and the t distribution function loses accuracy on the way.
    private const double MostDegrees = 1000;
    private const double SmallestTail = 1e-10;

    public double KendallTau => 2 / Math.PI * Math.Asin(Rho);

    private bool IsGaussian => DegreesOfFreedom > MostDegrees;

    /// <summary>Maximum likelihood for pairs of probabilities, with 1 degree of freedom or more.</summary>
    public static StudentCopula Fit(double[] first, double[] second)
    {
        (StudentCopula Copula, double LogLikelihood) Best(double inverseDegrees)
        {
            var shape = new StudentCopula(0, inverseDegrees * MostDegrees < 1 ? double.PositiveInfinity : 1 / inverseDegrees);
            var quantile = shape.Quantiles();
            double[] x = [.. first.Select(quantile)], y = [.. second.Select(quantile)];
            var copula = shape with { Rho = Maximise(rho => (shape with { Rho = rho }).JointLogLikelihood(x, y), -0.9999, 0.9999, 1e-5) };
            return (copula, copula.JointLogLikelihood(x, y) - x.Concat(y).Sum(copula.LogDensity));
        }

        return Best(Maximise(inverseDegrees => Best(inverseDegrees).LogLikelihood, 0, 1, 5e-4)).Copula;
    }

    /// <summary>Draws a pair of probabilities.</summary>
    public (double First, double Second) Sample(Random random)
    {
        double x = Normal.Sample(random, 0, 1), y = (Rho * x) + (Math.Sqrt(1 - (Rho * Rho)) * Normal.Sample(random, 0, 1));
        double stretch = IsGaussian ? 1 : 1 / Math.Sqrt(Gamma.Sample(random, DegreesOfFreedom / 2, DegreesOfFreedom / 2));
        return (Cumulative(x * stretch), Cumulative(y * stretch));
    }

    /// <summary>Golden-section search.</summary>
    private static double Maximise(Func<double, double> function, double low, double high, double tolerance)
    {
        double share = 1 / Constants.GoldenRatio, left = double.Lerp(high, low, share), right = double.Lerp(low, high, share);
        for (double atLeft = function(left), atRight = function(right); high - low > tolerance;)
        {
            if (atLeft >= atRight)
            {
                (high, right, atRight, left) = (right, left, atLeft, double.Lerp(right, low, share));
                atLeft = function(left);
            }
            else
            {
                (low, left, atLeft, right) = (left, right, atRight, double.Lerp(left, high, share));
                atRight = function(right);
            }
        }

        return (low + high) / 2;
    }

    private double Cumulative(double x) => IsGaussian ? Normal.CDF(0, 1, x) : StudentT.CDF(0, 1, DegreesOfFreedom, x);

    private double LogDensity(double x) => IsGaussian
        ? Normal.PDFLn(0, 1, x)
        : SpecialFunctions.GammaLn((DegreesOfFreedom + 1) / 2) - SpecialFunctions.GammaLn(DegreesOfFreedom / 2)
            - (Math.Log(DegreesOfFreedom * Math.PI) / 2) - ((DegreesOfFreedom + 1) / 2 * Math.Log(1 + (x * x / DegreesOfFreedom)));

    private Func<double, double> Quantiles()
    {
        var lowerHalf = new QuantileTable(Cumulative, Math.Sinh, -3 - (22 / DegreesOfFreedom), 0);
        return probability => Math.Sign(0.5 - probability) * lowerHalf.At(Math.Max(SmallestTail, Math.Min(probability, 1 - probability)));
    }

    private double JointLogLikelihood(double[] x, double[] y)
    {
        double unexplained = 1 - (Rho * Rho), sum = -x.Length * Math.Log(2 * Math.PI * Math.Sqrt(unexplained));
        for (int i = 0; i < x.Length; i++)
        {
            double distance = ((x[i] * x[i]) - (2 * Rho * x[i] * y[i]) + (y[i] * y[i])) / unexplained;
            sum -= IsGaussian ? distance / 2 : (DegreesOfFreedom + 2) / 2 * Math.Log(1 + (distance / DegreesOfFreedom));
        }

        return sum;
    }
}
