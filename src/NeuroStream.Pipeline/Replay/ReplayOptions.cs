using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

internal sealed record ReplayOptions
{
    /// <summary>By default, as many frames as stay in the processor's cache. It never changes the result.</summary>
    public int? BlockFrames { get; init; }

    /// <summary>Cores to use. With 1, everything happens on the calling thread.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>What was done to the live denoiser, to be done again.</summary>
    public IReadOnlyList<DenoiserAction>? Steps { get; init; }

    /// <summary>Starts trials from a digital line or an analog channel.</summary>
    public TrialTriggerSettings? Trigger { get; init; }

    /// <summary>The units to match from the first sample; null for none.</summary>
    public UnitSet? Units { get; init; }

    /// <summary>Every unit that the replay will use at any time, by number, each as it is last described.</summary>
    public IReadOnlyList<SortedUnit> AllUnits()
    {
        if (Steps is null && Units is null)
        {
            return [];
        }

        var sets = (Steps ?? []).Where(step => step.Step == DenoiserStep.Units).Select(step => step.Units).Prepend(Units).OfType<UnitSet>();
        return [.. sets.Reverse().SelectMany(set => set.Units).DistinctBy(unit => unit.Number).OrderBy(unit => unit.Number)];
    }
}
