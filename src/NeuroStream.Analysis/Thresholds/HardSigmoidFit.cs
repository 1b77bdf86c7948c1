namespace NeuroStream.Analysis;

/// <summary>The least-squares hard sigmoid (Schilling et al.), at its global minimum.</summary>
/// <param name="Curve">The best curve.</param>
/// <param name="KneeRangeDb">With fewer than two levels on the rise, every knee in this range fits alike; the curve takes its middle.</param>
internal readonly record struct HardSigmoidFit(HardSigmoid Curve, (double Low, double High) KneeRangeDb)
{
    /// <summary>
    /// The cost has a kink wherever either knee crosses a level, which traps a local search. So each choice of which levels lie
    /// on the rise is solved as a smooth problem, unless its floor and plateau alone already cost more than the best so far.
    /// </summary>
    public static HardSigmoidFit Of(ResponseCurve curve)
    {
        double[] x = curve.LevelsDb;
        var plateaus = new (double Height, double Cost)[curve.Count + 1];
        for (int first = 0; first < curve.Count; first++)
        {
            plateaus[first] = BestPlateau(curve, first);
        }

        double least = double.PositiveInfinity, floorCost = 0, smallest = 1e-3 * (curve.Noise.Max() + curve.Responses.Max(Math.Abs));
        Triple best = new(x[^2], x[^1], 0);
        for (int first = 0; first < curve.Count && floorCost < least; first++)
        {
            for (int last = curve.Count - 1; last >= first && floorCost + plateaus[last + 1].Cost < least; last--)
            {
                // Below the lowest level the knee may go as far again as the levels span; above the highest, the rise need not go on.
                int next = Math.Min(last + 1, curve.Count - 1);
                Triple low = new(first == 0 ? x[0] - curve.SpanDb : x[first - 1], x[last], 0);
                Triple high = new(x[first] - (1e-9 * (x[first] - low.A)), x[next], double.PositiveInfinity);
                Triple start = new((low.A + high.A) / 2, (low.B + high.B) / 2, Math.Max(plateaus[next].Height, Math.Max(curve.Net(last), smallest)));
                var (parameters, cost) = BoundedLeastSquares.Fit(curve, first, new Rise(last), start, low, high);
                (best, least) = floorCost + cost < least ? (parameters, floorCost + cost) : (best, least);
            }

            floorCost += Math.Pow(curve.Miss(first, 0).Miss, 2);
        }

        return Resolve(x, best);
    }

    private static (double Height, double Cost) BestPlateau(ResponseCurve curve, int first)
    {
        double height = curve.Measure == ResponseMeasure.Spikes ? MeanExcess(curve, first) : RmsPlateau(curve, first), cost = 0;
        for (int level = first; level < curve.Count; level++)
        {
            cost += Math.Pow(curve.Miss(level, height).Miss, 2);
        }

        return (height, cost);
    }

    private static double MeanExcess(ResponseCurve curve, int first) =>
        Math.Max(0, Enumerable.Range(first, curve.Count - first).Average(level => curve.Responses[level] - curve.Noise[level]));

    /// <summary>The cost is convex in the squared height, and Newton's method climbs to its minimum from below.</summary>
    private static double RmsPlateau(ResponseCurve curve, int first)
    {
        double square = Math.Pow(Enumerable.Range(first, curve.Count - first).Min(curve.Net), 2) + (1e-12 * Math.Pow(curve.Responses.Max(), 2));
        for (double step = double.PositiveInfinity; step > 1e-12 * square; square += step > 0 ? step : 0)
        {
            double gradient = 0, curvature = 0;
            for (int level = first; level < curve.Count; level++)
            {
                double power = square + (curve.Noise[level] * curve.Noise[level]), ratio = curve.Responses[level] / Math.Sqrt(power);
                (gradient, curvature) = (gradient + 1 - ratio, curvature + (ratio / power / 2));
            }

            step = -gradient / curvature;
        }

        return Math.Sqrt(square);
    }

    private static HardSigmoidFit Resolve(double[] x, Triple best)
    {
        var (knee, top, height) = best;
        double margin = 1e-4 * (top - knee);
        int first = Array.FindIndex(x, db => db > knee + margin), last = Array.FindLastIndex(x, db => db < top - margin);
        if (last > first || first < 0)
        {
            return new(new(knee, height / (top - knee), height), (knee, knee));
        }

        // Any line through the first response fits, from a step to the shallowest that passes no other level.
        double share = Math.Min(1, (x[first] - knee) / (top - knee));
        double shallowest = first > last ? double.NegativeInfinity : x[first] - (share / (1 - share) * (x[first + 1] - x[first]));
        double lowest = Math.Max(first == 0 ? Math.Min(knee, x[0] - (x[1] - x[0])) : x[first - 1], shallowest), middle = (lowest + x[first]) / 2;
        return new(new(middle, share * height / (x[first] - middle), height), (lowest, x[first]));
    }

    /// <summary>Parameters: the lower knee, the upper knee and the plateau.</summary>
    private readonly struct Rise(int lastLevel) : IResponseModel
    {
        public double Response(int level, double levelDb, Triple parameters, out Triple gradient)
        {
            var (knee, top, height) = parameters;
            if (level > lastLevel)
            {
                gradient = new(0, 0, 1);
                return height;
            }

            double perDb = 1 / (top - knee), share = (levelDb - knee) * perDb;
            gradient = new(height * perDb * (share - 1), -height * perDb * share, share);
            return height * share;
        }
    }
}
