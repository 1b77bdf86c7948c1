using NeuroStream.Analysis;

namespace NeuroStream.Experiments;

/// <summary>What the trials so far show. It never changes, so any thread may read it.</summary>
internal sealed record Answers
{
    /// <summary>With fewer repeats the interval is itself so uncertain that it can be narrow by luck.</summary>
    public const int LeastTrialsToStop = 5;

    /// <summary>Every trial seen, whether or not it could be used.</summary>
    public long Trials { get; init; }

    public long LastTrialSample { get; init; }

    /// <summary>By masker and then frequency.</summary>
    public IReadOnlyList<ConditionAnswers> Conditions { get; init; } = [];

    /// <summary>By number; empty while spikes are not sorted.</summary>
    public IReadOnlyList<UnitThresholds> Units { get; init; } = [];

    /// <summary>How many units have not been fitted again since their last trial.</summary>
    public int UnitsBehind { get; init; }

    /// <summary>The time of each evoked average's first value, from the trial's start.</summary>
    public double EvokedStartMs { get; init; }

    public double EvokedStepMs { get; init; }

    /// <summary>The start of each PSTH's first bin, from the trial's start.</summary>
    public double PsthStartS { get; init; }

    public double PsthBinS { get; init; }

    /// <summary>Null without a stimulus to compare with.</summary>
    public FfrAnswer? Ffr { get; init; }

    /// <summary>Which trials were left out, and why.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public static bool IsNarrowEnough(ThresholdResult? result, double targetWidthDb) =>
        result is not null && result.CiHighDb - result.CiLowDb <= targetWidthDb && result.Levels.All(level => level.Trials >= LeastTrialsToStop);

    /// <summary>Whether every condition that has levels has a narrow enough interval for this measure.</summary>
    public bool CanStop(ResponseMeasure measure, double targetWidthDb) =>
        Conditions.Where(condition => (condition.Evoked ?? condition.Spikes) is not null).ToArray() is { Length: > 0 } tried
        && tried.All(condition => IsNarrowEnough(condition.Threshold(measure), targetWidthDb));
}

/// <summary>
/// One masker and frequency. The levels of <paramref name="Spikes"/> are the rate-level function and those of <paramref name="Evoked"/> hold
/// the evoked averages; either is null until a trial with a level has given that measure.
/// </summary>
internal sealed record ConditionAnswers(StimulusCondition Condition, ThresholdResult? Evoked, ThresholdResult? Spikes, IReadOnlyList<LevelPsth> Psths)
{
    public ThresholdResult? Threshold(ResponseMeasure measure) => measure == ResponseMeasure.Evoked ? Evoked : Spikes;
}

/// <summary>The mean rate of one channel in each bin. Trials that are silent or state no level come first, with no level.</summary>
internal sealed record LevelPsth(double? LevelDb, int Trials, IReadOnlyList<double> RatesHz);

/// <summary>The running frequency-following response. Until there is a <paramref name="Result"/>, <paramref name="Summary"/> says what is missing.</summary>
internal sealed record FfrAnswer(long PositiveTrials, long NegativeTrials, string Summary, FfrResult? Result = null, double RateHz = 0)
{
    /// <summary>The band-passed average, at <see cref="RateHz"/> from <see cref="StartMs"/> after the sound's onset.</summary>
    public IReadOnlyList<double> AverageUv => Result?.Filtered ?? [];

    public double StartMs => Result is null ? 0 : -1000 * Result.Onset / RateHz;
}
