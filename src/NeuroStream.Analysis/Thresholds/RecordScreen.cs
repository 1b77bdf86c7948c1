namespace NeuroStream.Analysis;

/// <summary>Judges a series that has only a few averaged records at each level, by comparing them with their neighbours.</summary>
internal static class RecordScreen
{
    /// <summary>In power: between two and three times the noise of the others.</summary>
    private const double NoisyRatio = 6;

    private const int FewestValues = 16;

    /// <summary>Drops each repeated record that is far noisier than another at its level, as when the animal moved.</summary>
    public static LevelSweeps[] WithoutNoisyRepeats(double[] levelsDb, LevelSweeps[] levels, List<string> notes)
    {
        LevelSweeps[] kept = [.. levels];
        foreach (var (index, level) in levels.Index().Where(pair => pair.Item is { Count: > 1 and < SweepGroups.Fewest, Length: >= FewestValues }))
        {
            var neighbours = levels.Where((_, other) => Math.Abs(other - index) == 1).SelectMany(other => other.Batches).ToList();
            var distances = level.Batches.ToDictionary(record => record, record => neighbours.Min(other => Unexplained(record.Sum, other.Sum)));
            double limit = NoisyRatio * distances.Values.Min();
            if (!level.Alternates && limit > 0 && distances.Values.Count(distance => distance > limit) is > 0 and int noisy)
            {
                kept[index] = level.Where((record, _) => distances[record] <= limit);
                string verb = noisy == 1 ? "is" : "are";
                notes.Add($"At {levelsDb[index]} dB, {noisy} of {level.Count} records {verb} far noisier than the rest and left out.");
            }
        }

        return kept;
    }

    /// <summary>Whether a level's only record is far larger than those of the next louder levels, which no response is.</summary>
    public static bool IsSpoiled(LevelSweeps[] levels, int index)
    {
        double Power(LevelSweeps level) => Waveforms.Energy(Waveforms.WithoutMean(level.Average()));
        return levels[index] is { Count: 1, Length: >= FewestValues } && index + 2 < levels.Length
            && levels[(index + 1)..(index + 3)].Concat(levels[Math.Max(0, index - 1)..index]).Max(Power) is > 0 and var around
            && Power(levels[index]) > NoisyRatio * around;
    }

    /// <summary>Whether the lowest average resembles the next, and also what louder levels add to that. Hum would do only the first.</summary>
    public static bool LowestResponds(double[] levelsDb, double[][] averages)
    {
        int louder = Math.Min(3, averages.Length - 1);
        return averages[0].Length >= FewestValues
            && Resembles(averages[0], averages[1], levelsDb[1] - levelsDb[0], averages[0])
            && Resembles(averages[0], Waveforms.Less(averages[louder], averages[1]), levelsDb[louder] - levelsDb[0], averages[0]);
    }

    /// <summary>Whether two neighbours among the loudest levels hold one waveform, as responses do and noise does not.</summary>
    public static bool LoudestAgree(double[] levelsDb, double[][] averages) =>
        averages[0].Length < FewestValues
        || Enumerable.Range(1, averages.Length - 1).TakeLast(3)
            .Any(level => Resembles(averages[level - 1], averages[level], levelsDb[level] - levelsDb[level - 1], averages[0]));

    /// <summary>By their best match over the delays that this step in level allows, against Bartlett's variance for unrelated waves.</summary>
    private static bool Resembles(double[] softer, double[] louder, double stepDb, double[] noise)
    {
        const double LeastZ = 3, PlainCorrelation = 0.9, DelaySharePerDb = 0.004;
        int length = softer.Length, lags = length / 8, longest = (int)Math.Min(length / 4, DelaySharePerDb * length * stepDb);
        double Match(double[] late, double[] early) => Enumerable.Range(0, longest + 1).Max(delay => Waveforms.Dot(late.AsSpan(delay), early));

        var whitener = new NoiseWhitener([Waveforms.WithoutMean(noise)]);
        double[] first = whitener.Apply(Waveforms.WithoutMean(softer)), second = whitener.Apply(Waveforms.WithoutMean(louder));
        double variance = length * NoiseWhitener.Covariance([first], lags).Zip(NoiseWhitener.Covariance([second], lags))
            .Select((pair, lag) => pair.First * pair.Second * (lag == 0 ? 1 : 2 * (1 - ((double)lag / lags)))).Sum();
        return Match(first, second) > LeastZ * Math.Sqrt(variance) || Match(Waveforms.Unit(first), Waveforms.Unit(second)) > PlainCorrelation;
    }

    /// <summary>The power of a record that no multiple of another accounts for.</summary>
    private static double Unexplained(double[] record, double[] other)
    {
        double[] own = Waveforms.WithoutMean(record);
        return Waveforms.Energy(own) - Math.Pow(Math.Max(0, Waveforms.Dot(own, Waveforms.Unit(Waveforms.WithoutMean(other)))), 2);
    }
}
