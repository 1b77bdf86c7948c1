using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>The thresholds of one input, and how they were found. <paramref name="Filter"/> is null for spikes and for sweeps of unknown rate.</summary>
internal sealed record ThresholdFindings(
    string Source,
    ThresholdSettings Settings,
    IReadOnlyList<ConditionThreshold> Conditions,
    SweepFilter? Filter,
    (double From, double To)? WindowMs,
    IReadOnlyList<string> Notes)
{
    /// <summary>A note that holds for some conditions alone names them.</summary>
    public IReadOnlyList<string> AllNotes =>
    [
        .. Notes,
        .. Conditions.SelectMany(found => found.Result.Notes, (found, note) => (found.Condition.Name, Note: note))
            .GroupBy(pair => pair.Note, pair => pair.Name)
            .Select(names => names.Count() == Conditions.Count ? names.Key : $"{string.Join("; ", names)}: {names.Key}"),
    ];

    public string Method =>
        (Settings.Measure == ResponseMeasure.Evoked ? "RMS of the average" : "spike rate")
        + (WindowMs is var (from, to) ? $", {from:0.###} to {to:0.###} ms" : "")
        + (Filter?.BandHz is var (low, high) ? $", {low:0.###}-{high:0.###} Hz" : "")
        + $", {Conditions.Sum(found => found.Result.Levels.Sum(level => level.Trials))} trials";

    /// <summary>In milliseconds, or in samples if the rate is unknown.</summary>
    public double[] Times(LevelResponse level) => Plot.Steps(Filter?.StartMs ?? 0, Filter?.StepMs ?? 1, level.Average.Count);
}
