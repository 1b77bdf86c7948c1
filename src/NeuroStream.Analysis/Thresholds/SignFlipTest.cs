namespace NeuroStream.Analysis;

/// <summary>
/// Whether independent groups of sweeps agree more than noise would. Noise is as likely upside down as not, so flipping
/// groups at random shows what chance gives, with nothing assumed about its spectrum, its tails or its steadiness.
/// </summary>
internal static class SignFlipTest
{
    private const int Flips = 999;

    /// <summary>After this many flips have done as well, the chance is plainly large.</summary>
    private const int EnoughMatches = 30;

    /// <summary>No flip gets this many standard deviations from zero, so none need be tried.</summary>
    private const double BeyondChance = 15;

    /// <summary>The chance that noise agrees as well as the best of: the loudest level, the loudest two, and so on.</summary>
    public static double ChanceOf(IReadOnlyList<SweepGroups> risingLevels, int seed)
    {
        int groups = risingLevels.Max(level => level.Count);
        var agreements = Agreements(risingLevels, groups);
        double[] signs = [.. Enumerable.Repeat(1.0, groups * groups)];
        double Best() => agreements.Max(agreement => Waveforms.Dot(agreement, signs));
        double observed = Best();
        if (observed > BeyondChance)
        {
            return 0;
        }

        // A group is flipped at all levels at once: trials that were neighbours in time share hum and slow waves.
        var random = new Random(seed);
        int matches = 0, flips = 0;
        for (; flips < Flips && matches < EnoughMatches; flips++)
        {
            int bits = random.Next();
            for (int pair = 0; pair < signs.Length; pair++)
            {
                signs[pair] = (((bits >> (pair / groups)) ^ (bits >> (pair % groups))) & 1) == 0 ? 1 : -1;
            }

            matches += Best() >= observed - 1e-9 ? 1 : 0;
        }

        return (matches + 1.0) / (flips + 1);
    }

    /// <summary>For each pair of groups, their product summed down the levels: within each level, and also between neighbours.</summary>
    private static List<double[]> Agreements(IReadOnlyList<SweepGroups> risingLevels, int groups)
    {
        List<double[]> agreements = [];
        double[] within = new double[groups * groups], between = new double[groups * groups];
        double[][] louder = [];
        foreach (var level in risingLevels.Reverse())
        {
            double size = Math.Sqrt(level.Means.Zip(level.Shares, (mean, share) => share * share * Waveforms.Energy(mean)).Sum()) + 1e-200;
            double[][] parts = [.. level.Means.Zip(level.Shares, (mean, share) => Array.ConvertAll(mean, value => value * share / size))];
            for (int i = 0; i < parts.Length; i++)
            {
                for (int j = 0; j < i; j++)
                {
                    within[(i * groups) + j] += Waveforms.Dot(parts[i], parts[j]);
                }

                for (int j = 0; j < louder.Length; j++)
                {
                    between[(Math.Max(i, j) * groups) + Math.Min(i, j)] += i == j ? 0 : Waveforms.Dot(parts[i], louder[j]);
                }
            }

            agreements.Add(Waveforms.Unit(within));
            agreements.Add(Waveforms.Unit([.. within.Zip(between, (own, shared) => own + shared)]));
            louder = parts;
        }

        return agreements;
    }
}
