namespace NeuroStream.Signals.Sorting;

internal static class RefractoryRule
{
    /// <summary>Why so many short intervals make a unit a mixture, in words for the user; null if one neuron and a few strays could give them.</summary>
    public static string? Breach(long violations, long spikes, double rateHz)
    {
        double byChance = spikes * rateHz * (SortedUnit.RefractoryMs - SortTuning.Match.DeadMs) / 1000;
        return violations > SortTuning.Single.FreeViolations && violations > SortTuning.Single.MostOfChance * byChance
            ? $"{violations} of its intervals are under {SortedUnit.RefractoryMs} ms, too short for one neuron"
            : null;
    }
}
