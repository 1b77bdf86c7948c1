namespace NeuroStream.Recordings;

/// <summary>How long a run of frames took by the file's clock, whose times are uncertain by <paramref name="JitterFrames"/>.</summary>
internal readonly record struct RateMeasure(long Frames, double Seconds, double JitterFrames = 0)
{
    // 72 ms an hour. Crystals differ by less than this all the time.
    private const double TolerancePpm = 20;

    public double RateHz => Frames / Seconds;

    /// <summary>Whether a rate is wrong by more than the clock's rounding and jitter can explain.</summary>
    public bool Contradicts(double rateHz) => Seconds > 0
        && Math.Abs((Seconds * rateHz) - Frames) > Math.Max(1 + JitterFrames, 1e-6 * TolerancePpm * Frames);

    public void WarnIfNot(double rateHz, ICollection<string> warnings)
    {
        if (Contradicts(rateHz))
        {
            double share = Math.Abs((RateHz / rateHz) - 1);
            warnings.Add($"By the recording's own times the rate is {RateHz:0.###} Hz, {1e6 * share:0} ppm from the "
                + $"{rateHz} Hz in use. Its events are placed rightly, but times in seconds drift by "
                + $"{3600 * share:0.##} s an hour.");
        }
    }
}
