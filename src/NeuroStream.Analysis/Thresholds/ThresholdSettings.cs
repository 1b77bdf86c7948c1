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

/// <summary>How a threshold is read from the responses.</summary>
public enum ThresholdMethod
{
    /// <summary>The lower knee of a hard sigmoid fitted to the size of the response (Schilling et al.).</summary>
    Knee,

    /// <summary>Where the waveform of the loud levels emerges from the noise. The knee stands in for rates, and where there are few sweeps.</summary>
    Waveform,
}

/// <summary>When a sweep's values were taken, from the start of the stimulus.</summary>
internal readonly record struct SweepTimes(double StartMs, double StepMs);

/// <summary>How a threshold and its interval are found.</summary>
public sealed record ThresholdSettings
{
    internal const int MaxSubsamples = 100_000;

    public ResponseMeasure Measure { get; init; } = ResponseMeasure.Evoked;

    /// <summary>The commands and the service use <see cref="ThresholdMethod.Waveform"/> unless told otherwise.</summary>
    public ThresholdMethod Method { get; init; } = ThresholdMethod.Knee;

    /// <summary>The filter that prepared the sweeps. It gives their times, by which an early stimulus artifact is told from a response.</summary>
    public SweepFilter? Filter { get; init; }

    /// <summary>How often the fit is repeated on part of the trials; 0 for no interval.</summary>
    public int Subsamples { get; init; } = 100;

    public double Confidence { get; init; } = 0.9;

    public int Seed { get; init; } = 1;

    /// <summary>Whether to find the threshold in parts of the trials too, which takes ten times as long.</summary>
    internal bool VariesRepetitions { get; init; }

    internal SweepTimes? Times => Filter is null ? null : new(Filter.StartMs, Filter.StepMs);

    internal void Check()
    {
        if (Subsamples is not (0 or (>= 10 and <= MaxSubsamples)))
        {
            throw new InputException($"{Subsamples} subsamples cannot be used; give 10 to {MaxSubsamples}, or 0 for no interval.");
        }

        if (!Enum.IsDefined(Method))
        {
            throw new InputException($"The method {Method} is unknown; use waveform or knee.");
        }

        if (Confidence is not (>= 0.5 and < 1))
        {
            throw new InputException($"A confidence of {Confidence} cannot be used; give a share from 0.5 to below 1, such as 0.9.");
        }
    }
}
