using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>The median thresholds of <paramref name="Parts"/> parts of the trials, which share none; null where half or more gave no number.</summary>
/// <param name="Repetitions">At a usual level in one part.</param>
/// <param name="Parts">How many parts were analysed.</param>
/// <param name="Found">How many of them gave a threshold.</param>
/// <param name="ThresholdDb">By the method of the whole.</param>
/// <param name="KneeDb">The knee of the hard sigmoid.</param>
/// <param name="TwoSigmaDb">The 2-sigma criterion.</param>
internal sealed record RepetitionPoint(long Repetitions, int Parts, int Found, double? ThresholdDb, double? KneeDb, double? TwoSigmaDb);

/// <summary>Threshold against the number of repetitions (Schilling et al.), which shows whether fewer would have done.</summary>
internal static class RepetitionCurve
{
    /// <summary>Each is a whole number of batches, and even, so that a part holds both of two alternating polarities.</summary>
    private static readonly int[] s_divisions = [5, 3, 2];

    /// <summary>By rising number of repetitions; empty if there are too few to divide.</summary>
    public static IReadOnlyList<RepetitionPoint> Of(
        double[] levelsDb, LevelSweeps[] levels, LevelSweeps? silence, ThresholdSettings settings, ThresholdResult whole)
    {
        int fewest = whole.Method == ThresholdMethod.Waveform ? SweepGroups.Fewest : 2;
        List<RepetitionPoint> points = [];
        foreach (int parts in s_divisions.Where(parts => levels.Length > 0 && levels.Min(level => level.FewestBatches) >= fewest * parts))
        {
            ThresholdResult Part(int part)
            {
                LevelSweeps Cut(LevelSweeps level) => level.Where((_, place) => (int)(place * parts) == part);
                var baseline = silence?.FewestBatches >= fewest * parts ? Cut(silence) : silence;
                return ThresholdSearch.Run(levelsDb, Array.ConvertAll(levels, Cut), baseline, settings with { Subsamples = 0 });
            }

            points.Add(Summarise([.. Enumerable.Range(0, parts).Select(Part)]));
        }

        return points.Count == 0 ? [] : [.. points, Summarise([whole])];
    }

    private static RepetitionPoint Summarise(ThresholdResult[] parts)
    {
        double? Median(Func<ThresholdResult, double?> value) =>
            parts.Select(value).OfType<double>().ToArray() is var found && 2 * found.Length > parts.Length ? found.Median() : null;
        return new(
            (long)Math.Round(parts.SelectMany(part => part.Levels).Select(level => (double)level.Trials).Median()),
            parts.Length,
            parts.Count(part => part.ThresholdDb is not null),
            Median(part => part.ThresholdDb),
            Median(part => part.KneeDb),
            Median(part => part.TwoSigmaDb));
    }
}
