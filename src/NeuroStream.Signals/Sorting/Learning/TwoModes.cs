using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>Tests whether two groups of points are two clusters, along the line that parts them best. Noise has an SD of about 1.</summary>
internal static class TwoModes
{
    private const int Steps = 25;
    private const int MostValues = 600;

    /// <summary>Overlapping spikes lie anywhere, so each model allows for this share of points spread evenly.</summary>
    private const double Outliers = 0.03;

    /// <summary>No cluster is tighter than the noise allows.</summary>
    private const double LeastVariance = 0.7;

    /// <summary>A test that tells the first cluster's points from the second's; null if they are one cluster.</summary>
    /// <param name="first">One group.</param>
    /// <param name="second">The other.</param>
    /// <param name="size">The length of the smaller of their mean waveforms.</param>
    public static Func<float[], bool>? Boundary(IReadOnlyList<float[]> first, IReadOnlyList<float[]> second, float size)
    {
        float[] axis = Axis(first, second);
        float[] a = [.. first.Select(point => RowKernel.Dot(point, axis))], b = [.. second.Select(point => RowKernel.Dot(point, axis))];
        float[] values = [.. a, .. b];
        double outlier = Outliers / Math.Max(1, values.Max() - values.Min());
        Normal[] two = [Normal.Of(a, values.Length), Normal.Of(b, values.Length)], one = [Normal.Of(values, values.Length)];

        // A small cluster beside a large one must keep its points.
        values = values.Evenly(Math.Max(MostValues, 50 * values.Length / Math.Min(a.Length, b.Length)));
        double likelihood = Fit(values, two, outlier);
        double apart = Math.Abs(two[0].Mean - two[1].Mean), scatter = Math.Sqrt((two[0].Variance + two[1].Variance) / 2);
        double least = Math.Max(SortTuning.Learn.ApartSd, Math.Max(SortTuning.Learn.ApartScatter * scatter, SortTuning.Learn.ApartShare * size));
        if (!(apart >= least) || 2 * (likelihood - Fit(values, one, outlier)) < SortTuning.Learn.Evidence)
        {
            return null;
        }

        double cut = Enumerable.Range(0, 33).Select(step => two[0].Mean + ((two[1].Mean - two[0].Mean) * step / 32))
            .MinBy(value => Math.Abs(two[0].LogDensity(value) - two[1].LogDensity(value)));
        bool firstIsBelow = two[0].Mean < cut;
        return point => (RowKernel.Dot(point, axis) < cut) == firstIsBelow;
    }

    /// <summary>Fisher's discriminant, which discounts the directions in which each group is drawn out, such as size.</summary>
    private static float[] Axis(IReadOnlyList<float[]> first, IReadOnlyList<float[]> second)
    {
        float[] firstMean = Components.Mean(first), secondMean = Components.Mean(second);
        float[][] scatter = Array.ConvertAll(firstMean, _ => new float[firstMean.Length]);
        var offsets = first.Select(point => Components.Difference(point, firstMean))
            .Concat(second.Select(point => Components.Difference(point, secondMean)));
        foreach (float[] offset in offsets)
        {
            for (int row = 0; row < offset.Length; row++)
            {
                RowKernel.AddScaled(scatter[row], offset, offset[row] / (first.Count + second.Count));
            }
        }

        var matrix = new Symmetric(scatter.Length, (row, column) => scatter[row][column]);
        float[] apart = Components.Difference(secondMean, firstMean);
        float[] axis = [.. apart.Select((_, row) => RowKernel.Dot(apart, matrix.Row(row, value => 1 / (value + 1))))];
        RowKernel.Normalise(axis);
        return axis;
    }

    /// <summary>Expectation and maximisation. Returns the log of the likelihood.</summary>
    private static double Fit(float[] values, Normal[] curves, double outlier)
    {
        double likelihood = double.NegativeInfinity;
        double[] densities = new double[curves.Length], heights = new double[curves.Length];
        var sums = new (double Count, double Sum, double Squares)[curves.Length];
        for (int step = 0; step < Steps; step++)
        {
            double before = likelihood;
            likelihood = 0;
            Array.Clear(sums);
            for (int curve = 0; curve < curves.Length; curve++)
            {
                heights[curve] = Math.Exp(curves[curve].LogDensity(curves[curve].Mean));
            }

            foreach (float value in values)
            {
                double total = outlier;
                for (int curve = 0; curve < curves.Length; curve++)
                {
                    densities[curve] = heights[curve] * Math.Exp(curves[curve].Exponent(value));
                    total += densities[curve];
                }

                likelihood += Math.Log(total);
                for (int curve = 0; curve < curves.Length; curve++)
                {
                    double share = densities[curve] / total;
                    sums[curve].Count += share;
                    sums[curve].Sum += share * value;
                    sums[curve].Squares += share * value * value;
                }
            }

            double counted = Math.Max(1e-9, sums.Sum(sum => sum.Count));
            for (int curve = 0; curve < curves.Length; curve++)
            {
                double count = Math.Max(1e-9, sums[curve].Count), mean = sums[curve].Sum / count;
                curves[curve] = new(count / counted, mean, Math.Max(LeastVariance, (sums[curve].Squares / count) - (mean * mean)));
            }

            if (likelihood - before < 0.02)
            {
                break;
            }
        }

        return likelihood;
    }

    private readonly record struct Normal(double Share, double Mean, double Variance)
    {
        public static Normal Of(float[] values, int total) =>
            new((double)values.Length / total, values.Median(), Math.Max(LeastVariance, Math.Pow(values.Scatter(), 2)));

        public double Exponent(double value) => -(value - Mean) * (value - Mean) / (2 * Variance);

        public double LogDensity(double value) => Math.Log(Share / Math.Sqrt(Math.Tau * Variance)) + Exponent(value);
    }
}
