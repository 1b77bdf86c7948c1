namespace NeuroStream.Analysis;

/// <summary>One trial of a go/no-go session.</summary>
/// <param name="LevelDb">The target-to-masker ratio; null for a no-go trial.</param>
/// <param name="Masker">Empty if there is only one.</param>
/// <param name="RatesHz">Each channel's spike rate; NaN where it was broken or unusable. Empty for a trial that gives behaviour alone.</param>
/// <param name="Responded">Whether the animal reported a target; null if it was not logged.</param>
public sealed record NeurometricTrial(double? LevelDb, string Masker, IReadOnlyList<double> RatesHz, bool? Responded = null);

/// <summary>The trials of one recording.</summary>
public sealed record NeurometricSession(string Name, IReadOnlyList<NeurometricTrial> Trials)
{
    /// <summary>The between-subject factor, such as normal or impaired hearing.</summary>
    public string Group { get; init; } = "";

    /// <summary>Sessions of one animal are averaged and count as one subject. Without it, each session is a subject.</summary>
    public string? Animal { get; init; }
}

/// <summary>The trials whose mean and standard deviation turn a rate into a z-score.</summary>
public enum RateBaseline
{
    /// <summary>The no-go trials under the same masker.</summary>
    NoGo,

    /// <summary>Every trial under the same masker, so that the threshold depends on the levels chosen.</summary>
    AllTrials,
}

/// <summary>The criteria of a neurometric analysis.</summary>
public sealed record NeurometricSettings
{
    public double ZCriterion { get; init; } = 0.5;

    public RateBaseline Baseline { get; init; } = RateBaseline.NoGo;

    public double DPrimeCriterion { get; init; } = 1;

    /// <summary>The masker that release is measured from; by default the one whose name says that it is unmodulated, or else the first by name.</summary>
    public string? ReferenceMasker { get; init; }
}
