using MathNet.Numerics;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>A logistic model that calls a response present or absent from its stimulus-to-response correlation (SRCC).</summary>
public sealed record FfrClassifier
{
    private const double PublishedWindowMs = 40;

    /// <summary>A response is present when logistic(slope × SRCC + intercept) reaches the score threshold.</summary>
    /// <exception cref="InputException">The slope is not positive, or the score threshold is not between 0 and 1.</exception>
    public FfrClassifier(string montage, double slope, double intercept, double scoreThreshold, double? windowMs = null)
    {
        if (!(slope > 0 && double.IsFinite(slope) && double.IsFinite(intercept) && scoreThreshold is > 0 and < 1 && windowMs is null or > 0))
        {
            throw new InputException(
                $"The classifier for \"{montage}\" needs a positive slope and window, a finite intercept and a score threshold between 0 and 1; "
                + "make one with ffr calibrate.");
        }

        (Montage, Slope, Intercept, ScoreThreshold, WindowMs) = (montage, slope, intercept, scoreThreshold, windowMs);
    }

    /// <summary>Molis et al.'s classifier for the horizontal montage. It holds for 40 ms tone-glide windows in people.</summary>
    public static FfrClassifier Horizontal { get; } = new("horizontal", 22.316342, -5.287225, 0.4196, PublishedWindowMs);

    /// <summary>Molis et al.'s classifier for the vertical montage. It holds for 40 ms tone-glide windows in people.</summary>
    public static FfrClassifier Vertical { get; } = new("vertical", 22.8069, -5.1879, 0.4478, PublishedWindowMs);

    public string Montage { get; }

    public double Slope { get; }

    public double Intercept { get; }

    public double ScoreThreshold { get; }

    /// <summary>The length of the windows it was calibrated on, where known. Chance correlations shrink as windows grow.</summary>
    public double? WindowMs { get; }

    /// <summary>How much the log odds rise with ln(amplitude / <see cref="ReferenceUv"/>); 0 for a classifier on the correlation alone.</summary>
    public double AmplitudeSlope { get; internal init; }

    /// <summary>The amplitude that is assumed where none is given.</summary>
    public double ReferenceUv { get; internal init; } = 1;

    /// <summary>The lowest correlation that counts as present, at <see cref="ReferenceUv"/>.</summary>
    public double SrccThreshold => (SpecialFunctions.Logit(ScoreThreshold) - Intercept) / Slope;

    /// <summary>Reads a classifier file of this or any earlier release: one classifier for each montage.</summary>
    /// <exception cref="InputException">The text is not a classifier file.</exception>
    public static IReadOnlyList<FfrClassifier> FromJson(string json) => FfrClassifierJson.Parse(json);

    /// <summary>Writes a classifier file.</summary>
    public static string ToJson(IEnumerable<FfrClassifier> classifiers) => FfrClassifierJson.Write(classifiers);

    /// <summary>From 0 (surely absent) to 1 (surely present).</summary>
    public double Score(double srcc) => SpecialFunctions.Logistic((Slope * srcc) + Intercept);

    public bool IsPresent(double srcc) => srcc >= SrccThreshold;

    /// <summary>The score from the correlation and the spectral amplitude together.</summary>
    public double Score(double srcc, double amplitudeUv) => Score(srcc + AsCorrelation(amplitudeUv));

    public bool IsPresent(double srcc, double amplitudeUv) => IsPresent(srcc + AsCorrelation(amplitudeUv));

    /// <summary>Why the verdict may not hold for windows of this length, or null.</summary>
    internal string? Caveat(double windowMs)
    {
        bool differs = WindowMs is { } own && Math.Abs(windowMs - own) > 0.1 * own;
        if (this == Horizontal || this == Vertical)
        {
            return $"The published {Montage} classifier holds for 40 ms tone-glide windows in people{(differs ? $" (these are {windowMs:0.#} ms)" : "")}; "
                + "for other stimuli or species make your own with ffr calibrate.";
        }

        return differs
            ? $"The classifier was calibrated on {WindowMs:0.#} ms windows and these are {windowMs:0.#} ms, so its verdict may not hold."
            : null;
    }

    private double AsCorrelation(double amplitudeUv) => AmplitudeSlope == 0 ? 0 : AmplitudeSlope * Math.Log(amplitudeUv / ReferenceUv) / Slope;
}
