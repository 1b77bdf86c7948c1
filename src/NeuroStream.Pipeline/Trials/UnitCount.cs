using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>A unit's spikes in a stretch of time.</summary>
/// <param name="Unit">As it was last described in that time.</param>
/// <param name="Spikes">On whichever channel.</param>
/// <param name="UsableS">How long it was being matched while its main channel could detect spikes.</param>
internal readonly record struct UnitCount(SortedUnit Unit, int Spikes, double UsableS)
{
    /// <summary>NaN when there was no usable time.</summary>
    public double RateHz => UsableS > 0 ? Spikes / UsableS : double.NaN;
}
