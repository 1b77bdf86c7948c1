namespace NeuroStream.Analysis;

/// <summary>A bootstrap interval for a neural threshold: each level's trials, and the no-go trials, are drawn again with replacement.</summary>
internal static class CrossingInterval
{
    public const double Confidence = 0.9;

    private const int Draws = 400;

    /// <returns>An end that lies beyond the levels is infinite.</returns>
    public static (double Low, double High) Of(NeurometricTrial[] trials, Func<NeurometricTrial[], CriterionCrossing> crossingOf)
    {
        var random = new Random(1);
        var levels = trials.Where(trial => trial.RatesHz.Count > 0).GroupBy(trial => trial.LevelDb).Select(level => level.ToArray()).ToList();

        // Drawing one trial fewer than there are makes the means vary as much as they would between experiments.
        NeurometricTrial[] Draw() => [.. levels.SelectMany(level => random.GetItems(level, Math.Max(Math.Min(2, level.Length), level.Length - 1)))];
        static double Beyond(CriterionCrossing crossing) =>
            crossing.Outcome == ThresholdOutcome.BelowLevels ? double.NegativeInfinity : double.PositiveInfinity;
        double[] thresholds =
        [
            .. Enumerable.Range(0, Draws).Select(_ => crossingOf(Draw())).Where(crossing => crossing.Outcome != ThresholdOutcome.TooFewTrials)
                .Select(crossing => crossing.Db ?? Beyond(crossing))
                .Order(),
        ];
        int tail = (int)((1 - Confidence) / 2 * thresholds.Length);
        return thresholds.Length == 0 ? (double.NegativeInfinity, double.PositiveInfinity) : (thresholds[tail], thresholds[^(tail + 1)]);
    }
}
