using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>A distribution fitted by maximum likelihood, with the observations that it is judged against.</summary>
internal abstract class FittedDistribution(double[] observed)
{
    /// <summary>In the order given.</summary>
    public double[] Observed => observed;

    /// <summary>The observations through the fitted distribution function, which makes them uniform if it fits.</summary>
    public double[] Probabilities => [.. observed.Select(Cumulative)];

    /// <summary>Kolmogorov and Smirnov's distance: the largest gap between the fitted and the observed distribution function.</summary>
    public double Distance => observed.Order()
        .Select((value, rank) => Math.Abs(Cumulative(value) - ((rank + 0.5) / observed.Length)) + (0.5 / observed.Length))
        .Max();

    /// <summary>At the 5 % level for given parameters, so it errs towards accepting a fitted one.</summary>
    public bool FitsPoorly => Distance > 1.36 / Math.Sqrt(observed.Length);

    public abstract double Density(double value);

    public abstract double Cumulative(double value);

    public abstract double Quantile(double probability);

    protected static void CheckSpread(double[] values, string name)
    {
        if (!(values.StandardDeviation() > 1e-3 * values.Mean()))
        {
            throw new InputException($"The {name} is constant or nearly so; give measures of separate responses, each with its own value.");
        }
    }
}

internal sealed class BetaFit(double alpha, double beta, double[] observed) : FittedDistribution(observed)
{
    public double Alpha => alpha;

    public double Beta => beta;

    private QuantileTable Quantiles => field ??= Tabulate();

    public static BetaFit Of(double[] values, string name)
    {
        if (Array.FindIndex(values, value => value is not (>= 0 and <= 1)) is >= 0 and var bad)
        {
            throw new InputException($"The {name} of measure {bad + 1} is {values[bad]}; a correlation must be given from 0 to 1.");
        }

        // A value rounded to 0 or 1 has no likelihood, so it moves halfway to the nearest other one.
        double lowest = values.Where(value => value > 0).DefaultIfEmpty(1).Min() / 2;
        double highest = (1 + values.Where(value => value < 1).DefaultIfEmpty(0).Max()) / 2;
        CheckSpread(values, name);
        double[] inside = Array.ConvertAll(values, value => Math.Min(Math.Max(value, lowest), highest));
        CheckSpread(inside, name);
        var (a, b) = MaximiseLikelihood(inside);
        return new(a, b, inside);
    }

    public override double Density(double value) => MathNet.Numerics.Distributions.Beta.PDF(alpha, beta, value);

    public override double Cumulative(double value) => MathNet.Numerics.Distributions.Beta.CDF(alpha, beta, value);

    public override double Quantile(double probability) => Quantiles.At(probability);

    /// <summary>Newton's method from the moment estimates; the likelihood is concave.</summary>
    private static (double Alpha, double Beta) MaximiseLikelihood(double[] values)
    {
        double mean = values.Mean(), size = (mean * (1 - mean) / values.PopulationVariance()) - 1, a = mean * size, b = (1 - mean) * size;
        double meanLog = values.Average(Math.Log), meanLogRest = values.Average(value => Math.Log(1 - value));
        for (int iteration = 0; iteration < 100; iteration++)
        {
            double both = SpecialFunctions.DiGamma(a + b);
            double missA = meanLog + both - SpecialFunctions.DiGamma(a), missB = meanLogRest + both - SpecialFunctions.DiGamma(b);
            double shared = Trigamma(a + b);
            double curveA = Trigamma(a) - shared, curveB = Trigamma(b) - shared, determinant = (curveA * curveB) - (shared * shared);
            double stepA = ((curveB * missA) + (shared * missB)) / determinant, stepB = ((shared * missA) + (curveA * missB)) / determinant;
            (a, b) = (Math.Max(a / 4, a + stepA), Math.Max(b / 4, b + stepB));
            if (Math.Abs(stepA / a) + Math.Abs(stepB / b) < 1e-10)
            {
                break;
            }
        }

        return (a, b);
    }

    private static double Trigamma(double x) =>
        x < 10 ? (1 / (x * x)) + Trigamma(x + 1) : (1 / x) + (1 / (2 * x * x)) + (1 / (6 * Math.Pow(x, 3))) - (1 / (30 * Math.Pow(x, 5)));

    private QuantileTable Tabulate()
    {
        // The mean and 16 standard deviations of the logit.
        double centre = SpecialFunctions.DiGamma(alpha) - SpecialFunctions.DiGamma(beta), reach = 16 * Math.Sqrt(Trigamma(alpha) + Trigamma(beta));
        return new(Cumulative, SpecialFunctions.Logistic, centre - reach, centre + reach);
    }
}

internal sealed class LogNormalFit(double mu, double sigma, double[] observed) : FittedDistribution(observed)
{
    public double Mu => mu;

    public double Sigma => sigma;

    public static LogNormalFit Of(double[] values, string name)
    {
        if (Array.FindIndex(values, value => value is not (> 0 and < 1e60)) is >= 0 and var bad)
        {
            throw new InputException($"The {name} of measure {bad + 1} is {values[bad]}; give every amplitude, above 0 and not in decibels, or none.");
        }

        CheckSpread(values, name);
        double[] logs = Array.ConvertAll(values, Math.Log);
        return new(logs.Mean(), logs.PopulationStandardDeviation(), values);
    }

    public override double Density(double value) => value > 0 ? LogNormal.PDF(mu, sigma, value) : 0;

    public override double Cumulative(double value) => value > 0 ? LogNormal.CDF(mu, sigma, value) : 0;

    public override double Quantile(double probability) => LogNormal.InvCDF(mu, sigma, probability);
}
