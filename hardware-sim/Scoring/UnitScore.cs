using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>
/// Sorting, scored as is customary. A true unit's accuracy is matches / (true + found − matches) with the found unit that suits it best,
/// or 0 if that is under a half, which also keeps the pairing one to one.
/// </summary>
/// <param name="Accuracies">By true unit, of those that fired.</param>
/// <param name="Numbers">The found unit that suits each of them best.</param>
/// <param name="FalseUnits">The found units that reach 0.2 with no true one.</param>
internal sealed record UnitScore(double[] Accuracies, int[] Numbers, int FalseUnits)
{
    private const double ToleranceMs = 0.4;

    public double Mean => Accuracies.Average();

    public int WellDetected => Accuracies.Count(accuracy => accuracy >= 0.8);

    /// <summary>Of the spikes from a sample on.</summary>
    public static UnitScore Of(IEnumerable<SpikeEvent> events, IEnumerable<TrueSpike> truth, StreamInfo stream, long fromSample)
    {
        long[][] trains =
        [
            .. truth.Where(spike => spike.IsPrimary && spike.Sample >= fromSample).GroupBy(spike => spike.Unit, spike => spike.Sample)
                .OrderBy(train => train.Key).Select(train => train.Order().ToArray()),
        ];
        var found = events.Where(spike => spike.Unit is not null && spike.Sample >= fromSample).GroupBy(spike => spike.Unit!.Value, spike => spike.Sample)
            .Select(train => (Number: train.Key, Samples: train.ToArray())).ToList();
        int tolerance = stream.FramesIn(ToleranceMs);
        var table = Array.ConvertAll(trains, train => found.ConvertAll(unit => (Accuracy: Accuracy(train, unit.Samples, tolerance), unit.Number)));
        var best = Array.ConvertAll(table, row => row.DefaultIfEmpty().Max());
        return new(
            [.. best.Select(pair => pair.Accuracy >= 0.5 ? pair.Accuracy : 0)],
            [.. best.Select(pair => pair.Number)],
            Enumerable.Range(0, found.Count).Count(column => table.All(row => row[column].Accuracy < 0.2)));
    }

    private static double Accuracy(long[] truth, long[] found, int tolerance)
    {
        int matches = 0;
        for (int a = 0, b = 0; a < truth.Length && b < found.Length;)
        {
            long late = found[b] - truth[a];
            matches += Math.Abs(late) <= tolerance ? 1 : 0;
            a += late >= -tolerance ? 1 : 0;
            b += late <= tolerance ? 1 : 0;
        }

        return (double)matches / (truth.Length + found.Length - matches);
    }
}
