namespace NeuroStream.Analysis;

/// <summary>
/// One level's sweeps as a few independent averages, each with both polarities. Their weighted mean is the level's
/// average, and how they differ is its noise, whatever the spectrum or the distribution of that noise.
/// </summary>
/// <param name="Means">The average of each group.</param>
/// <param name="Shares">Each group's weight; they add up to 1.</param>
internal sealed record SweepGroups(double[][] Means, double[] Shares)
{
    public const int Most = 30;

    /// <summary>With fewer, flipping their signs cannot show a chance as small as 1 %.</summary>
    public const int Fewest = 10;

    public int Count => Means.Length;

    public double[] Average() => AverageOf(_ => true);

    public double[] AverageOf(Func<int, bool> includes)
    {
        int[] chosen = [.. Enumerable.Range(0, Count).Where(includes)];
        double total = chosen.Sum(group => Shares[group]);
        double[] average = new double[Means[0].Length];
        Array.ForEach(chosen, group => Waveforms.AddScaled(average, Means[group], Shares[group] / total));
        return average;
    }

    /// <summary>Samples of noise with no response in them, each of about the size of the noise in the average.</summary>
    public double[][] Noise()
    {
        if (Count < 2)
        {
            return [];
        }

        double[] average = Average();
        double scale = Math.Sqrt(Count / Math.Max(1e-9, 1 - Shares.Sum(share => share * share)));
        return [.. Means.Zip(Shares, (mean, share) =>
        {
            double[] residual = new double[average.Length];
            Waveforms.AddScaled(residual, mean, share * scale);
            Waveforms.AddScaled(residual, average, -share * scale);
            return residual;
        })];
    }

    public SweepGroups Map(Func<double[], double[]> change) => this with { Means = Array.ConvertAll(Means, mean => change(mean)) };

    /// <summary>Each group less the other's group of the same number, so that the groups stay independent.</summary>
    public SweepGroups Less(SweepGroups other)
    {
        int count = Math.Min(Count, other.Count);
        var (own, others) = (Merged(count), other.Merged(count));
        return own with { Means = [.. own.Means.Zip(others.Means, (mean, baseline) => Waveforms.Less(mean, baseline))] };
    }

    private SweepGroups Merged(int count) => new(
        [.. Enumerable.Range(0, count).Select(merged => AverageOf(group => group * count / Count == merged))],
        [.. Enumerable.Range(0, count).Select(merged => Shares.Where((_, group) => group * count / Count == merged).Sum())]);
}
