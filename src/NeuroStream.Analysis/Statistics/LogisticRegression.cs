using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>P(positive) = 1 / (1 + exp(-(Intercept + Slope × x))), by maximum likelihood.</summary>
/// <param name="Intercept">The log odds at x = 0.</param>
/// <param name="Slope">The rise in log odds for each unit of x.</param>
internal readonly record struct LogisticRegression(double Intercept, double Slope)
{
    /// <summary>Fits the values of x seen with each outcome.</summary>
    /// <exception cref="InputException">A class is empty, or x never varies.</exception>
    public static LogisticRegression Fit(IReadOnlyList<double> positives, IReadOnlyList<double> negatives)
    {
        double[] x = [.. positives, .. negatives];
        if (positives.Count == 0 || negatives.Count == 0 || !(x.Max() - x.Min() is > 0 and < double.PositiveInfinity and var span))
        {
            throw new InputException("Logistic regression needs both outcomes and a finite predictor that varies; give more data.");
        }

        // Newton's method, on a centred and scaled predictor so that its system is well conditioned.
        double centre = x.Average(), a = 0, b = 0;

        // If the classes do not overlap, the likelihood has no maximum, and a steep slope must do.
        bool separated = positives.Min() >= negatives.Max() || positives.Max() <= negatives.Min();
        for (int iteration = 0; iteration < (separated ? 15 : 100); iteration++)
        {
            double ga = 0, gb = 0, haa = 1e-12, hab = 0, hbb = 1e-12;
            for (int i = 0; i < x.Length; i++)
            {
                double u = (x[i] - centre) / span, p = 1 / (1 + Math.Exp(-a - (b * u)));
                double miss = (i < positives.Count ? 1 : 0) - p, weight = p * (1 - p);
                (ga, gb, haa, hab, hbb) = (ga + miss, gb + (miss * u), haa + weight, hab + (weight * u), hbb + (weight * u * u));
            }

            double determinant = (haa * hbb) - (hab * hab), da = ((hbb * ga) - (hab * gb)) / determinant, db = ((haa * gb) - (hab * ga)) / determinant;
            double size = double.Hypot(da, db), damping = Math.Min(1, (5 + double.Hypot(a, b)) / size);
            (a, b) = (a + (damping * da), b + (damping * db));
            if (size < 1e-9)
            {
                break;
            }
        }

        return new(a - (b * centre / span), b / span);
    }

    public double Probability(double x) => 1 / (1 + Math.Exp(-Intercept - (Slope * x)));
}
