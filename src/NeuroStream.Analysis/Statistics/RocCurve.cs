using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>The rates when every score above <paramref name="Criterion"/>, which lies halfway between two scores, is called positive.</summary>
public readonly record struct RocPoint(double Criterion, double FalsePositiveRate, double TruePositiveRate);

/// <summary>How well a score tells positives, which should score higher, from negatives.</summary>
public sealed class RocCurve
{
    private RocCurve(double[] scores, (double Negative, double Positive)[] weights, int positives, int negatives)
    {
        if (positives == 0 || negatives == 0 || !Array.TrueForAll(scores, double.IsFinite))
        {
            throw new InputException($"An ROC curve needs finite scores of both classes; there are {positives} positives and {negatives} negatives.");
        }

        Array.Sort(scores, weights);
        double allNegative = weights.Reverse().Sum(weight => weight.Negative), allPositive = weights.Reverse().Sum(weight => weight.Positive);
        List<RocPoint> points = [new(double.PositiveInfinity, 0, 0)];
        double negative = 0, positive = 0, area = 0;
        for (int i = scores.Length - 1; i >= 0; i--)
        {
            (negative, positive) = (negative + weights[i].Negative, positive + weights[i].Positive);
            if (i == 0 || scores[i - 1] != scores[i])
            {
                RocPoint point = new(
                    i == 0 ? double.NegativeInfinity : (scores[i - 1] + scores[i]) / 2, negative / allNegative, positive / allPositive);
                area += (point.FalsePositiveRate - points[^1].FalsePositiveRate) * (point.TruePositiveRate + points[^1].TruePositiveRate) / 2;
                points.Add(point);
            }
        }

        (Points, Auc, Positives, Negatives) = (points, Math.Min(area, 1), positives, negatives);
    }

    /// <summary>From (0, 0) to (1, 1).</summary>
    public IReadOnlyList<RocPoint> Points { get; }

    public int Positives { get; }

    public int Negatives { get; }

    /// <summary>The area under the curve, by the trapezoidal rule.</summary>
    public double Auc { get; }

    /// <summary>The standard error of <see cref="Auc"/> after Hanley and McNeil (1982).</summary>
    public double StandardError
    {
        get
        {
            double square = Auc * Auc, q1 = Auc / (2 - Auc), q2 = 2 * square / (1 + Auc);
            return Math.Sqrt(Math.Max(0, Auc - square + ((Positives - 1) * (q1 - square)) + ((Negatives - 1) * (q2 - square))) / Positives / Negatives);
        }
    }

    /// <exception cref="InputException">A class is empty or a score is not finite.</exception>
    public static RocCurve Of(IReadOnlyList<double> positives, IReadOnlyList<double> negatives) => Average([(positives, negatives)]);

    /// <summary>The point nearest to (0, 1).</summary>
    public RocPoint NearestToPerfect() => Points.MinBy(point => double.Hypot(point.FalsePositiveRate, 1 - point.TruePositiveRate));

    /// <summary>The point at which two straight lines, one through the points on each side, fit best; null if all scores are equal.</summary>
    public RocPoint? Knee()
    {
        double[] before = LineErrors(Points), after = LineErrors(Points.Reverse());
        return Enumerable.Range(1, Points.Count - 2)
            .OrderBy(i => Math.Round(before[i] + after[^(i + 1)], 10))
            .ThenBy(i => Points[i].FalsePositiveRate - Points[i].TruePositiveRate)
            .Select(i => (RocPoint?)Points[i])
            .FirstOrDefault();
    }

    /// <summary>At each criterion, the mean over sessions of each rate, so that a long session counts no more than a short one.</summary>
    internal static RocCurve Average(IReadOnlyList<(IReadOnlyList<double> Positives, IReadOnlyList<double> Negatives)> sessions) => new(
        [.. sessions.SelectMany(session => session.Positives.Concat(session.Negatives))],
        [
            .. sessions.SelectMany(session => Enumerable.Repeat((0.0, 1.0 / session.Positives.Count), session.Positives.Count)
                .Concat(Enumerable.Repeat((1.0 / session.Negatives.Count, 0.0), session.Negatives.Count))),
        ],
        sessions.Sum(session => session.Positives.Count),
        sessions.Sum(session => session.Negatives.Count));

    /// <summary>
    /// For each point, the squared distances of it and all before it from their best line. Distances are taken at right angles,
    /// since a good curve starts vertically, where a fit of y on x has no answer.
    /// </summary>
    private static double[] LineErrors(IEnumerable<RocPoint> points)
    {
        List<double> errors = [];
        double meanX = 0, meanY = 0, xx = 0, xy = 0, yy = 0;
        foreach (var (_, x, y) in points)
        {
            double dx = x - meanX, dy = y - meanY;
            (meanX, meanY) = (meanX + (dx / (errors.Count + 1)), meanY + (dy / (errors.Count + 1)));
            (xx, xy, yy) = (xx + (dx * (x - meanX)), xy + (dx * (y - meanY)), yy + (dy * (y - meanY)));
            errors.Add(((xx + yy) / 2) - double.Hypot((xx - yy) / 2, xy));
        }

        return [.. errors];
    }
}
