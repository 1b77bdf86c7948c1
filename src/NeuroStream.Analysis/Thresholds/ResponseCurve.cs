namespace NeuroStream.Analysis;

/// <summary>Responses at rising levels, each with the noise that a fit holds fixed.</summary>
internal sealed record ResponseCurve(ResponseMeasure Measure, double[] LevelsDb, double[] Responses, double[] Noise)
{
    public int Count => LevelsDb.Length;

    public double SpanDb => LevelsDb[^1] - LevelsDb[0];

    public static double Combine(ResponseMeasure measure, double response, double noise) =>
        measure == ResponseMeasure.Spikes ? response + noise : Math.Sqrt((response * response) + (noise * noise));

    /// <summary>A model's miss at one level, and how fast that changes with the model's noise-free response.</summary>
    public (double Miss, double Slope) Miss(int level, double response)
    {
        double expected = Combine(Measure, response, Noise[level]);
        return (expected - Responses[level], Measure == ResponseMeasure.Spikes || expected == 0 ? 1 : response / expected);
    }

    /// <summary>The response at one level with the noise taken out.</summary>
    public double Net(int level) => Measure == ResponseMeasure.Spikes
        ? Math.Max(0, Responses[level] - Noise[level])
        : Math.Sqrt(Math.Max(0, (Responses[level] * Responses[level]) - (Noise[level] * Noise[level])));
}
