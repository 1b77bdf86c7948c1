namespace NeuroStream.Analysis;

/// <summary>A permutation test of whether a trial's score rises with its level. It assumes only that the levels came in random order.</summary>
internal static class LevelEffect
{
    public const double Alpha = 0.01;

    private const int Shuffles = 1999;

    /// <summary>After this many shuffles have done as well, the chance is plainly large.</summary>
    private const int EnoughMatches = 100;

    /// <summary>The chance that shuffled scores do as well as the best of: a trend, a step at any level, and any one level.</summary>
    /// <param name="trials">A no-go trial has no level, and counts as the lowest.</param>
    public static double ChanceOf(IEnumerable<(double? LevelDb, double Score)> trials)
    {
        var levels = trials.Where(trial => double.IsFinite(trial.Score)).GroupBy(trial => trial.LevelDb, trial => trial.Score)
            .OrderBy(level => level.Key).Select(level => level.ToArray()).ToList();
        if (levels.Count < 2)
        {
            return 1;
        }

        double[] scores = [.. levels.SelectMany(level => level)];
        double[] Contrast(Func<int, double> shape)
        {
            double mean = levels.Select((level, index) => level.Length * shape(index)).Sum() / scores.Length;
            double size = Math.Sqrt(levels.Select((level, index) => level.Length * Math.Pow(shape(index) - mean, 2)).Sum());
            return [.. levels.Select((_, index) => (shape(index) - mean) / size)];
        }

        var higher = Enumerable.Range(1, levels.Count - 1);
        double[][] contrasts =
        [
            Contrast(index => index),
            .. higher.Select(first => Contrast(index => index >= first ? 1 : 0)),
            .. higher.Select(only => Contrast(index => index == only ? 1 : 0)),
        ];
        double Best()
        {
            double[] sums = new double[levels.Count];
            for (int level = 0, trial = 0; level < sums.Length; level++)
            {
                for (int end = trial + levels[level].Length; trial < end; trial++)
                {
                    sums[level] += scores[trial];
                }
            }

            return contrasts.Max(contrast => Waveforms.Dot(contrast, sums));
        }

        double observed = Best();
        var random = new Random(1);
        int matches = 0, shuffles = 0;
        for (; shuffles < Shuffles && matches < EnoughMatches; shuffles++)
        {
            random.Shuffle(scores);
            matches += Best() >= observed - 1e-9 ? 1 : 0;
        }

        return (matches + 1.0) / (shuffles + 1);
    }
}
