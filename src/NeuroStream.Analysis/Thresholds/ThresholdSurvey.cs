using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Analysis;

internal sealed record ConditionThreshold(StimulusCondition Condition, ThresholdResult Result)
{
    /// <summary>Its file within a folder of series; empty for any other input.</summary>
    public string File { get; init; } = "";

    /// <summary>That file's filter, since the files of a folder may differ in rate and length.</summary>
    public SweepFilter? Filter { get; init; }

    public string Name => string.Join(", ", new[] { File, Condition.Name }.Where(part => part.Length > 0));
}

/// <summary>The thresholds of one unit's spike rate.</summary>
internal sealed record UnitThresholds(SortedUnit Unit, IReadOnlyList<ConditionThreshold> Conditions);

/// <summary>A threshold for each masker and frequency; across frequencies, an audiogram.</summary>
internal sealed class ThresholdSurvey(ThresholdSettings settings)
{
    public const int MaxConditions = 256;

    private readonly Dictionary<StimulusCondition, ThresholdEstimator> _estimators = [];
    private readonly Dictionary<StimulusCondition, (long SilentTrials, ThresholdResult Result)> _fitted = [];

    public void Add(Stimulus stimulus, ReadOnlySpan<double> sweep, int polarity = 0)
    {
        if (!_estimators.TryGetValue(stimulus.Condition, out var estimator))
        {
            _estimators[stimulus.Condition] = estimator = _estimators.Count < MaxConditions
                ? new(settings)
                : throw new InputException($"There are more than {MaxConditions} combinations of masker and frequency; analyse them in parts.");
        }

        estimator.Add(stimulus.LevelDb, sweep, polarity);
        _fitted.Remove(stimulus.Condition);
    }

    /// <summary>By masker and then frequency. Only conditions with new trials are fitted again.</summary>
    public IReadOnlyList<ConditionThreshold> Estimate() =>
    [
        .. _estimators.Where(pair => pair.Value.HasLevels).Select(pair => pair.Key)
            .OrderBy(condition => condition.Masker, StringComparer.Ordinal).ThenBy(condition => condition.FrequencyHz)
            .Select(condition => new ConditionThreshold(condition, Estimate(condition))),
    ];

    private ThresholdResult Estimate(StimulusCondition condition)
    {
        // A silent trial often has no frequency, or no masker either, and then serves every condition that it matches.
        StimulusCondition[] sharing = [condition, condition with { FrequencyHz = null }, condition with { Masker = "" }, new("", null)];
        var silence = sharing.Select(other => _estimators.GetValueOrDefault(other)?.Silence).FirstOrDefault(sweeps => sweeps is not null);
        if (!_fitted.TryGetValue(condition, out var fitted) || fitted.SilentTrials != (silence?.Count ?? 0))
        {
            _fitted[condition] = fitted = (silence?.Count ?? 0, _estimators[condition].Estimate(silence));
        }

        return fitted.Result;
    }
}
