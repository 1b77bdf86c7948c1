using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>A z test of one area under an ROC curve minus another. <see cref="Z"/> is NaN when the areas differ but no error can be estimated.</summary>
public readonly record struct AucDifference(double Difference, double StandardError)
{
    public double Z => StandardError > 1e-12 ? Difference / StandardError : Math.Abs(Difference) < 1e-12 ? 0 : double.NaN;

    /// <summary>Two-sided.</summary>
    public double P => double.IsNaN(Z) ? double.NaN : 2 * Normal.CDF(0, 1, -Math.Abs(Z));

    /// <summary>Treats the curves as independent, which is cautious when they come from the same trials.</summary>
    internal static AucDifference HanleyMcNeil(RocCurve first, RocCurve second) =>
        new(first.Auc - second.Auc, double.Hypot(first.StandardError, second.StandardError));

    /// <summary>The paired test of DeLong, DeLong and Clarke-Pearson (1988), for two scores of the same trials.</summary>
    internal static AucDifference DeLong(IReadOnlyList<bool> isPositive, IReadOnlyList<double> first, IReadOnlyList<double> second)
    {
        double[] Differences(bool positive) =>
            [.. Placements(isPositive, first, positive).Zip(Placements(isPositive, second, positive), (a, b) => a - b)];

        double[] positives = Differences(true), negatives = Differences(false);
        return new(positives.Average(), Math.Sqrt((positives.Variance() / positives.Length) + (negatives.Variance() / negatives.Length)));
    }

    /// <summary>For each member of a class, the share of the other class that scores below it, ties counting half.</summary>
    private static IEnumerable<double> Placements(IReadOnlyList<bool> isPositive, IReadOnlyList<double> scores, bool positive)
    {
        double[] overall = [.. scores.Ranks().Where((_, i) => isPositive[i] == positive)];
        double[] within = scores.Where((_, i) => isPositive[i] == positive).Ranks();
        return overall.Zip(within, (all, own) => (all - own) / (scores.Count - within.Length));
    }
}
