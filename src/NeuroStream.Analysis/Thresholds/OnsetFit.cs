using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>
/// Where a followed response emerges. Only the levels near that place are used, so how the response grows at high levels
/// does not matter. Every straight rise that could have given them is weighed by its likelihood.
/// </summary>
internal sealed class OnsetFit
{
    /// <summary>A level speaks for a response from this many standard errors.</summary>
    public const double FaintZ = 2;

    /// <summary>One of this many is plain by itself, and more adds nothing to the case for it.</summary>
    public const double PlainZ = 4;

    /// <summary>A reader sees the averages on the scale of the largest, and overlooks less than this share of it.</summary>
    private const double VisibleShare = 0.04;

    /// <summary>The limits of that share, in standard errors.</summary>
    private const double LeastCriterionZ = 1.5, MostCriterionZ = 5;

    /// <summary>The most that overlooking a faint response may raise the threshold.</summary>
    private const double MostOverlookedDb = 5;

    /// <summary>How far real growth strays from a straight line, as a share of the response.</summary>
    private const double Roughness = 0.12;

    private const int OnsetSteps = 200, Widths = 11;

    private readonly List<(double OnsetDb, double EmergesDb, double LogWeight)> _rises = [];

    public OnsetFit(LevelMatch[] matches)
    {
        FirstResponding = Cut(matches);
        double usualError = matches.Select(match => match.Error).Median();
        CriterionZ = Math.Clamp(VisibleShare * matches.Max(match => match.Size) / usualError, LeastCriterionZ, MostCriterionZ);
        if (FirstResponding == matches.Length)
        {
            return;
        }

        // Three responding levels show the slope; where the response is faint it takes up to five.
        int end = Math.Min(matches.Length, FirstResponding + 3);
        while (end < Math.Min(matches.Length, FirstResponding + 5) && matches[end - 1].Z < PlainZ)
        {
            end++;
        }

        LevelMatch[] near = [.. matches[..end].Select(match => match with { Error = match.Error / usualError })];
        double stepDb = (near[^1].LevelDb - matches[0].LevelDb) / Math.Max(1, end - 1);
        double lowestDb = matches[Math.Max(0, FirstResponding - 1)].LevelDb - (4 * stepDb);
        for (int step = 0; step < OnsetSteps; step++)
        {
            for (int width = 0; width < Widths; width++)
            {
                Weigh(near, double.Lerp(lowestDb, near[^1].LevelDb, (double)step / OnsetSteps), stepDb / 2 * Math.Pow(2, width / 2.0));
            }
        }
    }

    /// <summary>The lowest of the run of responding levels that ends with the loudest; the number of levels if none responds.</summary>
    public int FirstResponding { get; }

    /// <summary>The size at which the response counts as having emerged, in a usual level's standard errors.</summary>
    public double CriterionZ { get; }

    public bool HasResponse => _rises.Count > 0;

    /// <summary>The level below which the response has emerged with this probability.</summary>
    public double EmergesDb(double probability) => Quantile(rise => rise.EmergesDb, probability);

    /// <summary>The same for the level at which it starts to grow from nothing.</summary>
    public double OnsetDb(double probability) => Quantile(rise => rise.OnsetDb, probability);

    /// <summary>Each level votes for or against, within limits, so that neither one stray level nor one missing response decides.</summary>
    private static int Cut(LevelMatch[] matches)
    {
        int best = matches.Length;
        double votes = 0, most = 0;
        for (int level = matches.Length - 1; level >= 0; level--)
        {
            votes += Math.Clamp(matches[level].Z, 0, PlainZ) - FaintZ;
            if (votes > most)
            {
                most = votes;
                best = level;
            }
        }

        return best;
    }

    /// <summary>The height of the rise enters linearly, so it is integrated out, with every order of size as likely as another.</summary>
    private void Weigh(LevelMatch[] near, double onsetDb, double widthDb)
    {
        double shapeSquares = 0, products = 0, sizeSquares = 0;
        foreach (var (index, match) in near.Index())
        {
            // Below the cut, a large match is a stray and no evidence of a rise.
            double size = index < FirstResponding ? Math.Clamp(match.Z, -FaintZ, PlainZ) * match.Error : match.Size;
            double weight = 1 / (Math.Pow(match.Error, 2) + Math.Pow(Roughness * Math.Max(0, size), 2));
            double shape = Math.Clamp((match.LevelDb - onsetDb) / widthDb, 0, 1);
            shapeSquares += weight * shape * shape;
            products += weight * shape * size;
            sizeSquares += weight * size * size;
        }

        double height = products / shapeSquares;
        if (height > FaintZ)
        {
            double faintDb = onsetDb + (widthDb * FaintZ / height), visibleDb = onsetDb + (widthDb * CriterionZ / height);
            double misfit = sizeSquares - (height * products);
            _rises.Add((onsetDb, Math.Min(visibleDb, faintDb + MostOverlookedDb), (-misfit / 2) - Math.Log(height * Math.Sqrt(shapeSquares))));
        }
    }

    private double Quantile(Func<(double OnsetDb, double EmergesDb, double LogWeight), double> levelOf, double probability)
    {
        double most = _rises.Max(rise => rise.LogWeight);
        var sorted = _rises.Select(rise => (Db: levelOf(rise), Weight: Math.Exp(rise.LogWeight - most))).OrderBy(rise => rise.Db).ToList();
        double remaining = probability * sorted.Sum(rise => rise.Weight);
        return sorted.FirstOrDefault(rise => (remaining -= rise.Weight) <= 0, sorted[^1]).Db;
    }
}
