namespace NeuroStream.Signals.Sorting;

/// <summary>Samples from <paramref name="StartSample"/> up to <paramref name="EndSample"/> whose spikes were matched to one set of units.</summary>
internal readonly record struct UnitSpan(long StartSample, long EndSample, UnitSet Units);
