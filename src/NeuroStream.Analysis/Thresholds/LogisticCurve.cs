namespace NeuroStream.Analysis;

/// <summary>Plateau / (1 + exp(-(level - MidpointDb) / WidthDb)): the usual fit, kept for comparison with the hard sigmoid.</summary>
internal readonly record struct LogisticCurve(double Plateau, double MidpointDb, double WidthDb)
{
    public double FivePercentDb => MidpointDb - (WidthDb * Math.Log(19));

    /// <summary>The best of least-squares fits from a grid of starts.</summary>
    public static LogisticCurve Fit(ResponseCurve curve)
    {
        double span = curve.SpanDb, first = curve.LevelsDb[0], largest = Enumerable.Range(0, curve.Count).Max(curve.Net);
        Triple low = new(0, first - span, span / 1000), high = new(100 * largest, first + (2 * span), span);
        double[] places = [0.1, 0.3, 0.5, 0.7, 0.9], widths = [0.02, 0.06, 0.2];
        var (plateau, midpoint, width) = places
            .SelectMany(_ => widths, (place, width) => new Triple(largest, first + (place * span), width * span))
            .Select(start => BoundedLeastSquares.Fit(curve, 0, default(Model), start, low, high))
            .MinBy(fit => fit.Cost).Parameters;
        return new(plateau, midpoint, width);
    }

    public double At(double levelDb) => Plateau / (1 + Math.Exp((MidpointDb - levelDb) / WidthDb));

    /// <summary>Where response and noise together are twice the noise; NaN if they never are.</summary>
    public double TwoSigmaDb(ResponseMeasure measure, double noise) =>
        MidpointDb - (WidthDb * Math.Log((Plateau / (noise * (measure == ResponseMeasure.Evoked ? Math.Sqrt(3) : 1))) - 1));

    private readonly struct Model : IResponseModel
    {
        public double Response(int level, double levelDb, Triple parameters, out Triple gradient)
        {
            var (plateau, midpoint, width) = parameters;
            double z = (levelDb - midpoint) / width, share = 1 / (1 + Math.Exp(-z)), slope = plateau * share * (1 - share) / width;
            gradient = new(share, -slope, -slope * z);
            return plateau * share;
        }
    }
}
