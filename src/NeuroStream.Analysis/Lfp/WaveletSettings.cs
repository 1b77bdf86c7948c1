namespace NeuroStream.Analysis;

/// <summary>The frequencies that a Morlet analysis covers. Hz stands for cycles in a unit of time, whatever that unit is.</summary>
public sealed record WaveletSettings
{
    /// <summary>By default the slowest rhythm that is clear of the edges at the middle of the signal.</summary>
    public double? LowHz { get; init; }

    /// <summary>By default 100 Hz, or just under half the sample rate if that is lower.</summary>
    public double? HighHz { get; init; }

    /// <summary>The number of frequencies in each octave.</summary>
    public int Voices { get; init; } = 8;

    /// <summary>The lag-1 autocorrelation of a red noise to test power against, in place of the signal's own smooth background.</summary>
    public double? Lag1 { get; init; }
}
