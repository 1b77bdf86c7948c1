using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>The units that decide from <paramref name="Sample"/> on, or null for none, with a sentence on how they came about.</summary>
internal sealed record UnitsEvent(long Sample, UnitSet? Set, string Message) : PipelineEvent(Sample)
{
    public IReadOnlyList<SortedUnit> Units => Set?.Units ?? [];
}

internal sealed record UnitStateEvent(long Sample, int Unit, UnitState State) : PipelineEvent(Sample)
{
    public string Message => State switch
    {
        UnitState.BeingLost => $"Unit {Unit} is being lost: its spikes have changed, so learn the units again.",
        UnitState.Silent => $"Unit {Unit} has fallen silent.",
        _ => $"Unit {Unit} is steady again.",
    };
}

internal sealed record LearningEvent(long Sample, LearningStatus Status) : PipelineEvent(Sample);

internal enum LearningStage
{
    Collecting,
    Computing,
    Done,

    /// <summary>It failed, found no unit or was cancelled. The units are as they were.</summary>
    Failed,
}

internal sealed record LearningStatus(LearningStage Stage, double CollectedS, double WantedS, string Message)
{
    public bool IsUnderWay => Stage is LearningStage.Collecting or LearningStage.Computing;
}

/// <summary>A unit in use.</summary>
/// <param name="Unit">As it was learnt.</param>
/// <param name="Reading">How well it fits now.</param>
/// <param name="Spikes">Since the units last changed.</param>
/// <param name="RateHz">Over the last few seconds.</param>
internal sealed record UnitStatus(SortedUnit Unit, UnitReading Reading, long Spikes, double RateHz);

/// <summary>The units at one moment.</summary>
/// <param name="Units">By number.</param>
/// <param name="FromSample">The first that they decided.</param>
/// <param name="OriginSample">The first since they were learnt or loaded, which merging and dropping leave as it is.</param>
/// <param name="SortedSpikes">Since the service started.</param>
internal sealed record SortingStatus(IReadOnlyList<UnitStatus> Units, long FromSample, long OriginSample, long SortedSpikes)
{
    public static SortingStatus None { get; } = new([], 0, 0, 0);

    /// <summary>The latest; null if there has been none.</summary>
    public LearningStatus? Learning { get; init; }

    public IEnumerable<int> NumbersIn(UnitState state) => Units.Where(unit => unit.Reading.State == state).Select(unit => unit.Unit.Number);
}
