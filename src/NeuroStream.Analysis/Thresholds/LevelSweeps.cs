namespace NeuroStream.Analysis;

/// <summary>The sweeps of one level, or of silence. Each polarity weighs the same in the average, so that what follows the stimulus cancels.</summary>
internal sealed class LevelSweeps(int length)
{
    private readonly SortedDictionary<int, SweepPile> _piles = [];

    public int Length => length;

    /// <summary>Whether there are two polarities, so that what follows the stimulus cancels.</summary>
    public bool Alternates => MainPiles.Count() > 1;

    public IEnumerable<SweepBatch> Batches => _piles.Values.SelectMany(pile => pile.Batches);

    public int FewestBatches => MainPiles.Min(pile => pile.Batches.Count);

    public int GroupCount => Math.Min(SweepGroups.Most, FewestBatches);

    public long Count => _piles.Values.Sum(pile => pile.Count);

    public long DegreesOfFreedom => Count - _piles.Count;

    /// <summary>Of one sweep about the mean of its polarity; NaN without repeats.</summary>
    public double Variance => _piles.Values.Sum(pile => pile.Scatter) / DegreesOfFreedom;

    /// <summary>The average's variance as a share of one sweep's: 1 / N when the polarities are balanced.</summary>
    public double VarianceShare => _piles.Values.Sum(pile => 1.0 / pile.Count) / (_piles.Count * _piles.Count);

    /// <summary>The part of <see cref="VarianceShare"/> that subsampling can stir, since a lone sweep cannot be deleted.</summary>
    public double RepeatedVarianceShare => _piles.Values.Sum(pile => pile.Count < 2 ? 0 : 1.0 / pile.Count) / (_piles.Count * _piles.Count);

    /// <summary>A few stray trials with a label of their own are no polarity.</summary>
    private IEnumerable<SweepPile> MainPiles => _piles.Values.Where(pile => 8 * pile.Count >= _piles.Values.Max(other => other.Count));

    public void Add(ReadOnlySpan<double> sweep, int polarity)
    {
        if (!_piles.TryGetValue(polarity, out var pile))
        {
            _piles[polarity] = pile = new(length);
        }

        pile.Add(sweep);
    }

    public double[] Average()
    {
        double[] average = new double[length];
        foreach (var pile in _piles.Values)
        {
            pile.AddMeanTo(average, 1.0 / _piles.Count);
        }

        return average;
    }

    /// <summary>Turns the average into that of a subsample. Repeated polarities stand in for the variance of lone ones.</summary>
    public void Subsample(Span<double> average, double deletedShare, Random random)
    {
        double weight = Math.Sqrt(VarianceShare / RepeatedVarianceShare) / _piles.Count;
        foreach (var pile in _piles.Values)
        {
            pile.AddSubsampleShiftTo(average, weight, deletedShare, random);
        }
    }

    /// <inheritdoc cref="SweepPile.Where"/>
    public LevelSweeps Where(Func<SweepBatch, double, bool> keeps)
    {
        var part = new LevelSweeps(length);
        foreach (var (polarity, pile) in _piles)
        {
            if (pile.Where(keeps) is { Count: > 0 } kept)
            {
                part._piles[polarity] = kept;
            }
        }

        return part;
    }

    public SweepGroups Groups()
    {
        int count = GroupCount;
        var polarities = MainPiles.Select(pile => pile.Groups(count)).ToList();
        double[][] means = [.. Enumerable.Range(0, count).Select(_ => new double[length])];
        double[] weights = new double[count];
        for (int group = 0; group < count; group++)
        {
            polarities.ForEach(groups => Waveforms.AddScaled(means[group], groups[group].Mean, 1.0 / polarities.Count));
            weights[group] = 1 / polarities.Sum(groups => 1 / groups[group].Weight);
        }

        double total = weights.Sum();
        return new(means, Array.ConvertAll(weights, weight => weight / total));
    }

    public IEnumerable<double[]> NoiseSamples() => _piles.Values.SelectMany(pile => pile.NoiseSamples());
}
