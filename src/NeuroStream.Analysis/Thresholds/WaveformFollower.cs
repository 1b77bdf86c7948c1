using MathNet.Numerics.Distributions;

namespace NeuroStream.Analysis;

/// <summary>One level's whitened average, as the follower needs it.</summary>
/// <param name="LevelDb">The stimulus level.</param>
/// <param name="Average">What is matched with the template.</param>
/// <param name="Guide">What the template learns from. It shares no noise with another level's <paramref name="Average"/>.</param>
/// <param name="NoiseEnergy">The sum of squares that noise alone gives the average.</param>
internal sealed record FollowedLevel(double LevelDb, double[] Average, double[] Guide, double NoiseEnergy);

/// <summary>How well a level's average matches the waveform of the levels above it.</summary>
/// <param name="LevelDb">The stimulus level.</param>
/// <param name="Z">The match in standard errors, allowing for the search over delays.</param>
/// <param name="Error">That standard error, in units that all levels share.</param>
internal readonly record struct LevelMatch(double LevelDb, double Z, double Error)
{
    public double Size => Z * Error;
}

/// <summary>
/// Follows a response down from the loudest level, as a reader does: each average is compared with the waveform of those
/// above it, which may come a little later and change its shape a little at each step.
/// </summary>
/// <param name="noise">Samples of whitened noise, with a mean sum of squares of 1.</param>
/// <param name="delayPerDb">The most that the waves can be delayed by one decibel, in samples.</param>
internal sealed class WaveformFollower(double[][] noise, double delayPerDb)
{
    /// <summary>How much of the template a clean average replaces.</summary>
    private const double Renewal = 0.7;

    /// <summary>The share of an average that is taken for response, however noisy it is, so that the template never stops learning.</summary>
    private const double LeastPurity = 0.15;

    /// <returns>By rising level, as the levels are given.</returns>
    public LevelMatch[] Follow(IReadOnlyList<FollowedLevel> levels)
    {
        var matches = new LevelMatch[levels.Count];
        double[] template = Waveforms.Unit(levels[^1].Guide);
        matches[^1] = MatchWithItself(levels[^1]);
        for (int index = levels.Count - 2; index >= 0; index--)
        {
            var level = levels[index];
            int longest = (int)Math.Min(template.Length / 4, Math.Round(delayPerDb * (levels[index + 1].LevelDb - level.LevelDb)));
            (matches[index], int delay) = Match(level, template, longest);

            double purity = 1 - (level.NoiseEnergy / (Waveforms.Energy(level.Guide) + 1e-200));
            double share = Renewal * Math.Clamp(purity, LeastPurity, 1);
            double[] next = new double[template.Length];
            Waveforms.AddScaled(next.AsSpan(delay), template, 1 - share);
            Waveforms.AddScaled(next, Waveforms.Unit(level.Guide), share);
            template = Waveforms.Unit(next);
        }

        return matches;
    }

    /// <summary>
    /// The z of a single match that is as rare as this best one among delays. Hotelling's tube formula gives the chance from
    /// the angle that the template turns through as it is delayed.
    /// </summary>
    internal static double AllowForSearch(double best, double angle)
    {
        double within = Math.Clamp(best, 0, 7);
        double chance = Normal.CDF(0, 1, -within) + (angle / Math.Tau * Math.Exp(-within * within / 2));
        return best - within - Normal.InvCDF(0, 1, Math.Min(chance, 0.98));
    }

    /// <summary>The loudest level has none above it, so its power beyond that of its noise stands in.</summary>
    private LevelMatch MatchWithItself(FollowedLevel level)
    {
        double[] unit = Waveforms.Unit(level.Average);
        double length = Waveforms.Dot(unit, level.Average);
        double error = Math.Sqrt(level.NoiseEnergy * Waveforms.Energy(Projections(unit, 0)) / noise.Length) + 1e-100;
        return new(level.LevelDb, length > 0 ? (length - (level.NoiseEnergy / length)) / error : 0, error);
    }

    private (LevelMatch Match, int Delay) Match(FollowedLevel level, double[] template, int longestDelay)
    {
        var best = new LevelMatch(level.LevelDb, double.NegativeInfinity, 1);
        int bestDelay = 0;
        double angle = 0;
        double[]? last = null;
        for (int delay = 0; delay <= longestDelay; delay++)
        {
            double[] projections = Projections(template, delay), direction = Waveforms.Unit(projections);
            angle += last is null ? 0 : Math.Acos(Math.Clamp(Waveforms.Dot(direction, last), -1, 1));
            last = direction;

            double error = Math.Sqrt(level.NoiseEnergy * Waveforms.Energy(projections) / noise.Length) + 1e-100;
            double z = Waveforms.Dot(level.Average.AsSpan(delay), template) / error;
            if (z > best.Z)
            {
                best = new(level.LevelDb, z, error);
                bestDelay = delay;
            }
        }

        return (best with { Z = AllowForSearch(best.Z, angle) }, bestDelay);
    }

    private double[] Projections(double[] template, int delay) =>
        Array.ConvertAll(noise, sample => Waveforms.Dot(sample.AsSpan(delay), template));
}
