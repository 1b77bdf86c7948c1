using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>How well one way of scoring trials finds the contaminated ones.</summary>
/// <param name="Name"><c>default</c>, or <c>ar</c>, <c>iec</c> or <c>ar_iec</c>, with <c>_vr</c> when virtually referenced.</param>
/// <param name="Unit">What the criterion counts.</param>
/// <param name="Pooled">The curve of all trials together, which the tests compare.</param>
/// <param name="Averaged">The sessions' curves averaged at each criterion.</param>
/// <param name="SessionAucs">NaN for a session with labels of one class.</param>
/// <param name="Knee">Of the averaged curve; null if every trial scored the same.</param>
/// <param name="Profile">This variant with its criteria at the knee.</param>
/// <param name="Scores">Of every trial, session by session.</param>
public sealed record CalibrationVariant(
    string Name,
    string Unit,
    RocCurve Pooled,
    RocCurve Averaged,
    IReadOnlyList<double> SessionAucs,
    RocPoint? Knee,
    DenoiserProfile Profile,
    IReadOnlyList<double> Scores);

/// <summary>The first variant's area minus the second's. Both come from the same trials, so DeLong's paired test is the one to quote.</summary>
public sealed record VariantComparison(string First, string Second, AucDifference HanleyMcNeil, AucDifference DeLong);

/// <summary>How well one channel's largest event finds the contaminated trials. The criterion is in that channel's noise SDs.</summary>
internal sealed record ChannelKnee(int Channel, bool Referenced, double Auc, RocPoint? Knee);

/// <summary>Every variant, from the largest area to the smallest, and every pair of them.</summary>
public sealed record CalibrationResult(IReadOnlyList<CalibrationVariant> Variants, IReadOnlyList<VariantComparison> Comparisons)
{
    /// <summary>
    /// The default, unless the best variant beats it with p below 0.05. The areas judge only how well trials are flagged,
    /// and a chance lead there is no reason to give up the default's better spike detection.
    /// </summary>
    public CalibrationVariant Chosen =>
        Comparisons.Any(BestBeatsDefault) ? Variants[0] : Variants.Single(one => one.Name == Calibration.DefaultVariant);

    /// <summary>By channel, without the reference and then with it.</summary>
    internal IReadOnlyList<ChannelKnee> ChannelKnees { get; init; } = [];

    private bool BestBeatsDefault(VariantComparison pair) => (pair.First, pair.Second) == (Variants[0].Name, Calibration.DefaultVariant)
        && pair.DeLong is { P: < 0.05 } or { Difference: > 0, StandardError: 0 };
}
