using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>What a sweep holds, which decides how noise combines with the response.</summary>
public enum ResponseMeasure
{
    /// <summary>A waveform in microvolts. The response is the RMS of the average, and noise adds to it as a root sum of squares.</summary>
    Evoked,

    /// <summary>One spike rate in hertz. The spontaneous rate simply adds to the response.</summary>
    Spikes,
}

/// <summary>How a threshold's interval is found.</summary>
public sealed record ThresholdSettings
{
    internal const int MaxSubsamples = 100_000;

    public ResponseMeasure Measure { get; init; } = ResponseMeasure.Evoked;

    /// <summary>How often the fit is repeated on part of the trials; 0 for no interval.</summary>
    public int Subsamples { get; init; } = 100;

    public double Confidence { get; init; } = 0.9;

    public int Seed { get; init; } = 1;

    internal void Check()
    {
        if (Subsamples is not (0 or (>= 10 and <= MaxSubsamples)))
        {
            throw new InputException($"{Subsamples} subsamples cannot be used; give 10 to {MaxSubsamples}, or 0 for no interval.");
        }

        if (Confidence is not (>= 0.5 and < 1))
        {
            throw new InputException($"A confidence of {Confidence} cannot be used; give a share from 0.5 to below 1, such as 0.9.");
        }
    }
}
