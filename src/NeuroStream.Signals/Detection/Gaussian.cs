namespace NeuroStream.Signals;

/// <summary>How robust measures of size relate to the SD of Gaussian noise.</summary>
internal static class Gaussian
{
    public const float SdPerMedianMagnitude = 1 / 0.6745f;
    public const float SdPerMeanMagnitude = 1.2533f;

    /// <summary>The curve itself, with a height of 1.</summary>
    public static double Bell(double at, double sd) => Math.Exp(-0.5 * Math.Pow(at / sd, 2));
}
