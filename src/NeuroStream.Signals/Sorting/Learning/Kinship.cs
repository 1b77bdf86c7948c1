namespace NeuroStream.Signals.Sorting;

/// <summary>Tells from their timing which like shapes are one neuron's: spikes shrink through a burst, and change as the probe drifts.</summary>
internal static class Kinship
{
    /// <summary>With fewer spikes, timing says nothing.</summary>
    private const int FewestSpikes = 15;

    /// <summary>Two neurons would fire within the refractory period of each other more often than this.</summary>
    private const double MostTogether = 0.03;

    /// <param name="bank">The shapes.</param>
    /// <param name="timesMs">Each template's spikes, in order.</param>
    /// <param name="durationMs">Of the signal that they were found in.</param>
    /// <returns>Each neuron's templates, the commonest first.</returns>
    public static IEnumerable<int[]> Families(TemplateBank bank, double[][] timesMs, double durationMs)
    {
        int[] familyOf = [.. Enumerable.Range(0, timesMs.Length)];
        for (int larger = 0; larger < timesMs.Length; larger++)
        {
            foreach (var (smaller, likeness, _) in bank.Neighbours[larger])
            {
                double[] first = timesMs[larger], second = timesMs[smaller];
                if (bank.Templates[smaller].Energy >= bank.Templates[larger].Energy || Math.Min(first.Length, second.Length) < FewestSpikes)
                {
                    continue;
                }

                if ((likeness >= SortTuning.Kin.BurstLikeness && FollowsInBursts(first, second, durationMs))
                    || (likeness >= SortTuning.Kin.DriftLikeness && TakeTurns(first, second)))
                {
                    familyOf.AsSpan().Replace(familyOf[smaller], familyOf[larger]);
                }
            }
        }

        return Enumerable.Range(0, timesMs.Length).GroupBy(index => familyOf[index])
            .Select(family => family.OrderByDescending(index => timesMs[index].Length).ToArray());
    }

    private static int CountBefore(double[] times, double time) => Array.BinarySearch(times, time) is var at && at < 0 ? ~at : at;

    /// <summary>The share of the second train's spikes that have one of the first's between two times from them.</summary>
    private static double ShareWith(double[] first, double[] second, double fromMs, double toMs) =>
        second.Average(time => CountBefore(first, time + toMs) > CountBefore(first, time + fromMs) ? 1 : 0);

    private static bool FollowsInBursts(double[] larger, double[] smaller, double durationMs)
    {
        double after = ShareWith(larger, smaller, -SortTuning.Kin.BurstMs, 0), byChance = larger.Length * SortTuning.Kin.BurstMs / durationMs;
        return after >= Math.Max(SortTuning.Kin.BurstShare, SortTuning.Kin.BurstOverChance * byChance)
            && ShareWith(larger, smaller, -SortedUnit.RefractoryMs, SortedUnit.RefractoryMs) <= MostTogether;
    }

    private static bool TakeTurns(double[] first, double[] second)
    {
        double order = second.Average(time => (double)CountBefore(first, time) / first.Length);
        return Math.Max(order, 1 - order) >= SortTuning.Kin.DriftOrder;
    }
}
