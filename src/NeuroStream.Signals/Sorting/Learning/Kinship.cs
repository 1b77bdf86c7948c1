namespace NeuroStream.Signals.Sorting;

/// <summary>Tells from their timing which like shapes are one neuron's: spikes shrink through a burst, and change as the probe drifts.</summary>
internal static class Kinship
{
    /// <summary>With fewer spikes, timing says nothing.</summary>
    private const int FewestSpikes = 15;

    /// <summary>Two neurons would fire within the refractory period of each other more often than this, give or take this many SDs.</summary>
    private const double MostTogether = 0.03;
    private const double TogetherSds = 2;

    /// <summary>
    /// A burst has an order, and a response that two neurons share has none. So the other order is at most this share as common, and
    /// rarer by this many SDs.
    /// </summary>
    private const double MostReversed = 0.5;
    private const double OrderSds = 3;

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

    /// <summary>
    /// Whether most of the smaller spikes come just after a larger one, or most of the larger ones just before a smaller. Either will do,
    /// since a burst is shared out among several shapes, and one of a pair may hold far more of it than the other.
    /// </summary>
    public static bool FollowsInBursts(double[] largerMs, double[] smallerMs, double durationMs) =>
        IsTiedTo(smallerMs, largerMs, -SortTuning.Kin.BurstMs, 0, durationMs)
        || IsTiedTo(largerMs, smallerMs, 0, SortTuning.Kin.BurstMs, durationMs);

    /// <summary>Whether most of a train's spikes have one of the other's between two times from them, as only one neuron's would.</summary>
    private static bool IsTiedTo(double[] train, double[] other, double fromMs, double toMs, double durationMs)
    {
        int inOrder = CountWith(train, other, fromMs, toMs);
        int reversed = CountWith(train, other, -toMs, -fromMs);
        int together = CountWith(train, other, -SortedUnit.RefractoryMs, SortedUnit.RefractoryMs);
        double shareByChance = other.Length * (toMs - fromMs) / durationMs;
        double leastShare = Math.Max(SortTuning.Kin.BurstShare, SortTuning.Kin.BurstOverChance * shareByChance);
        double strays = MostTogether * train.Length;
        return inOrder >= leastShare * train.Length
            && reversed <= MostReversed * inOrder
            && inOrder - reversed >= OrderSds * Math.Sqrt(inOrder + reversed)
            && together <= strays + (TogetherSds * Math.Sqrt(strays));
    }

    /// <summary>How many of a train's spikes have one of the other's between two times from them.</summary>
    private static int CountWith(double[] train, double[] other, double fromMs, double toMs) =>
        train.Count(time => CountBefore(other, time + toMs) > CountBefore(other, time + fromMs));

    private static int CountBefore(double[] times, double time)
    {
        int at = Array.BinarySearch(times, time);
        return at < 0 ? ~at : at;
    }

    private static bool TakeTurns(double[] first, double[] second)
    {
        double order = second.Average(time => (double)CountBefore(first, time) / first.Length);
        return Math.Max(order, 1 - order) >= SortTuning.Kin.DriftOrder;
    }
}
