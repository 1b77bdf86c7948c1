namespace NeuroStream.Analysis;

/// <summary>Where a rising curve meets a criterion. <paramref name="Db"/> is null unless that is within the levels tried.</summary>
public sealed record CriterionCrossing(ThresholdOutcome Outcome, double? Db, string Summary)
{
    /// <summary>The 90 % interval of a neural threshold. An end that lies beyond the levels tried is null.</summary>
    public double? CiLowDb { get; internal init; }

    public double? CiHighDb { get; internal init; }

    /// <summary>The chance of as clear a rise if the level made no difference. Above 0.01 there is no threshold.</summary>
    public double? ResponseP { get; internal init; }

    /// <summary>A curve of noise reaches a criterion somewhere as often as not, so a crossing counts only if the level matters.</summary>
    internal CriterionCrossing Tested(double responseP) =>
        Outcome is ThresholdOutcome.Found or ThresholdOutcome.BelowLevels && responseP > LevelEffect.Alpha
            ? new(ThresholdOutcome.NoResponse, null, $"none: no more response than chance gives (p = {responseP:0.00#})") { ResponseP = responseP }
            : this with { ResponseP = responseP };

    internal CriterionCrossing With((double Low, double High) interval)
    {
        var (low, high) = (Math.Min(interval.Low, Db!.Value), Math.Max(interval.High, Db.Value));
        if (double.IsInfinity(low) && double.IsInfinity(high))
        {
            return new(ThresholdOutcome.TooFewTrials, null, "no finding: the interval is wider than the levels tried") { ResponseP = ResponseP };
        }

        string from = double.IsFinite(low) ? $"{low:F1}" : "below the levels", to = double.IsFinite(high) ? $"{high:F1}" : "above the levels";
        return this with
        {
            CiLowDb = double.IsFinite(low) ? low : null,
            CiHighDb = double.IsFinite(high) ? high : null,
            Summary = $"{Summary} ({100 * CrossingInterval.Confidence:0} % interval {from} to {to})",
        };
    }

    /// <summary>Walks down from the curve's peak, so that neither a stray low level nor a drop at the highest ones can set the threshold.</summary>
    internal static CriterionCrossing Of(IEnumerable<(double LevelDb, double Value)> curve, double criterion)
    {
        (double LevelDb, double Value)[] points = [.. curve.Where(point => double.IsFinite(point.Value))];
        if (points.Length < 2)
        {
            return new(ThresholdOutcome.TooFewTrials, null, "too few levels or baseline trials");
        }

        int peak = points.Index().MaxBy(point => point.Item.Value).Index, below = Array.FindLastIndex(points, peak, point => point.Value < criterion);
        if (below < 0 || below == peak)
        {
            return Within(below < 0 ? double.NegativeInfinity : double.PositiveInfinity, points[0].LevelDb, points[^1].LevelDb);
        }

        var (low, high) = (points[below], points[below + 1]);
        return Within(
            double.Lerp(low.LevelDb, high.LevelDb, (criterion - low.Value) / (high.Value - low.Value)), points[0].LevelDb, points[^1].LevelDb);
    }

    internal static CriterionCrossing Within(double db, double lowestDb, double highestDb) =>
        db < lowestDb ? new(ThresholdOutcome.BelowLevels, null, $"below the lowest level tried ({lowestDb} dB)")
        : db <= highestDb ? new(ThresholdOutcome.Found, db, $"{db:F1} dB")
        : new(ThresholdOutcome.NoResponse, null, $"not reached by {highestDb} dB");
}

/// <summary>The response to one level, or to no-go trials when <paramref name="LevelDb"/> is null. A channel that is left out has NaN.</summary>
/// <param name="LevelDb">The target-to-masker ratio.</param>
/// <param name="Trials">How many there were.</param>
/// <param name="RateHz">The mean over channels.</param>
/// <param name="Z">The mean over channels.</param>
/// <param name="ChannelRatesHz">Each channel's mean over trials.</param>
/// <param name="ChannelZ">Each channel's distance from its baseline, in the baseline trials' standard deviations.</param>
public sealed record LevelRates(
    double? LevelDb, int Trials, double RateHz, double Z, IReadOnlyList<double> ChannelRatesHz, IReadOnlyList<double> ChannelZ);

/// <summary>One masker in one session. <paramref name="Behaviour"/> is null without logged responses to both go and no-go trials.</summary>
public sealed record MaskerResult(string Masker, IReadOnlyList<LevelRates> Levels, CriterionCrossing Threshold, Psychometric? Behaviour);

/// <summary>How much lower the threshold is under <paramref name="Masker"/> than under <paramref name="Reference"/>; null if either has none.</summary>
public sealed record MaskingRelease(string Masker, string Reference, double? NeuralDb, double? BehaviouralDb);

/// <summary>One session's neurometrics.</summary>
public sealed record SessionResult(
    string Name, string Group, IReadOnlyList<int> LeftOutChannels, IReadOnlyList<MaskerResult> Maskers, IReadOnlyList<MaskingRelease> Releases)
{
    /// <summary>Empty where only the rates are known.</summary>
    internal IReadOnlyList<string> ChannelNames { get; init; } = [];
}

/// <summary>A group's mean masking release over the <paramref name="Subjects"/> that have a threshold under every masker.</summary>
public sealed record GroupResult(
    string Group, int Subjects, IReadOnlyDictionary<string, double> MeanThresholdsDb, IReadOnlyList<MaskingRelease> Releases);

/// <summary>Neurometrics of one or many sessions. <paramref name="Anova"/> is of the neural thresholds, and empty with too few subjects.</summary>
public sealed record NeurometricResult(
    IReadOnlyList<SessionResult> Sessions, IReadOnlyList<GroupResult> Groups, IReadOnlyList<AnovaEffect> Anova, IReadOnlyList<string> Notes)
{
    /// <summary>With several groups: the masker's effect within each group, and the groups' difference under each masker.</summary>
    public IReadOnlyList<AnovaEffect> SimpleEffects { get; internal init; } = [];

    /// <summary>Whether no session has rates, so that the groups and the ANOVA are of the behavioural thresholds.</summary>
    internal bool IsBehaviourOnly { get; init; }

    internal string ReferenceMasker { get; init; } = "";

    /// <summary>By session and number; empty unless spikes were sorted.</summary>
    internal IReadOnlyList<UnitNeurometrics> Units { get; init; } = [];
}
