namespace NeuroStream.Analysis;

/// <summary>Whether a threshold can be given as a number, and if not, why.</summary>
public enum ThresholdOutcome
{
    Found,

    /// <summary>Nothing stands out from the noise; if there is a threshold, it is above the levels tried.</summary>
    NoResponse,

    /// <summary>Even the lowest level tried gives a response.</summary>
    BelowLevels,

    /// <summary>There are too few levels or trials to tell.</summary>
    TooFewTrials,
}

/// <summary>A response of 0 up to the knee that then rises in a straight line to its plateau.</summary>
public readonly record struct HardSigmoid(double KneeDb, double SlopePerDb, double Plateau)
{
    /// <summary>The response without noise.</summary>
    public double At(double levelDb) => Math.Clamp(SlopePerDb * (levelDb - KneeDb), 0, Plateau);
}

/// <summary>The response at one level: the RMS of <paramref name="Average"/> in microvolts, or the mean rate in hertz.</summary>
/// <param name="LevelDb">The stimulus level.</param>
/// <param name="Trials">How many sweeps were averaged.</param>
/// <param name="Response">What was measured, noise included.</param>
/// <param name="StandardError">Of each value of the average; NaN without repeats.</param>
/// <param name="Average">The mean sweep, in which each polarity has the same weight.</param>
public sealed record LevelResponse(double LevelDb, long Trials, double Response, double StandardError, IReadOnlyList<double> Average);

/// <summary>A sensory threshold. Numbers that would mislead are null, and <see cref="Summary"/> says why.</summary>
public sealed record ThresholdResult
{
    internal ThresholdResult()
    {
    }

    public ThresholdOutcome Outcome { get; internal init; }

    /// <summary>The result in words.</summary>
    public string Summary { get; internal init; } = "";

    /// <summary>The threshold by <see cref="Method"/>, when it is <see cref="ThresholdOutcome.Found"/>.</summary>
    public double? ThresholdDb { get; internal init; }

    /// <summary>The method that gave the outcome, the threshold and the interval.</summary>
    public ThresholdMethod Method { get; internal init; }

    /// <summary>The knee of the hard sigmoid, whatever the method, if it lies within the levels tried.</summary>
    public double? KneeDb => (Knee ?? this).ThresholdDb;

    public double? CiLowDb { get; internal init; }

    public double? CiHighDb { get; internal init; }

    /// <summary>Where a logistic fit reaches 5 % of its plateau, if that is within the levels tried.</summary>
    public double? FivePercentDb { get; internal init; }

    /// <summary>Where a logistic fit with its noise reaches twice the noise, if that is within the levels tried. It falls as trials are added.</summary>
    public double? TwoSigmaDb { get; internal init; }

    /// <summary>What is measured with no response: the RMS noise of a typical level's average, or the spontaneous rate.</summary>
    public double Noise { get; internal init; } = double.NaN;

    /// <summary>The fitted curve, when there is a response.</summary>
    public HardSigmoid? Fit { get; internal init; }

    /// <summary>By rising level.</summary>
    public IReadOnlyList<LevelResponse> Levels { get; internal init; } = [];

    /// <summary>What was assumed, and what limits the result.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    internal ResponseMeasure Measure { get; init; }

    /// <summary>The hard sigmoid's own result, when another method gave this one.</summary>
    internal ThresholdResult? Knee { get; init; }

    /// <summary>For each level, how well it matches the waveform of those above it, in standard errors; empty for the knee.</summary>
    internal IReadOnlyList<double> Evidence { get; init; } = [];

    /// <summary>The evidence at which a response counts as having emerged.</summary>
    internal double CriterionZ { get; init; } = double.NaN;

    /// <summary>Empty unless it was asked for.</summary>
    internal IReadOnlyList<RepetitionPoint> ByRepetitions { get; init; } = [];

    /// <summary>The notes that hold whatever the method.</summary>
    internal IReadOnlyList<string> SeriesNotes { get; init; } = [];

    internal long SilentTrials { get; init; }

    internal LogisticCurve? Logistic { get; init; }

    internal double? EvidenceAt(int level) => Evidence.Count > 0 ? Evidence[level] : null;

    /// <summary>Whether a level lies above the threshold, or shows a plain response wherever the threshold was put.</summary>
    internal bool Responds(int level) => Outcome != ThresholdOutcome.NoResponse
        && (Outcome == ThresholdOutcome.BelowLevels || Levels[level].LevelDb >= ThresholdDb
            || (EvidenceAt(level) is { } z ? z >= OnsetFit.PlainZ : Levels[level].Response > 2 * Noise));

    /// <summary>What the fit expects to be measured at a level, noise included.</summary>
    internal double Expected(double levelDb) => ResponseCurve.Combine(Measure, Fit?.At(levelDb) ?? 0, Noise);
}
