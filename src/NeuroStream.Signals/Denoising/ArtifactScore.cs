namespace NeuroStream.Signals;

/// <summary>How dirty a stretch of signal is: 0 when clean, and about 1 more for each tenfold rise in common noise power.</summary>
internal static class ArtifactScore
{
    /// <param name="meanExcessPower">The time average of <see cref="ArtifactSpan.ExcessPower"/> over the stretch.</param>
    /// <param name="lostShare">The share of the good channels' time lost to gaps, saturation, flat or non-finite signal.</param>
    public static double Of(double meanExcessPower, double lostShare) => Math.Log10(1 + (20 * meanExcessPower) + (200 * lostShare));
}
