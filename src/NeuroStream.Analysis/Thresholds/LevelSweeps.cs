namespace NeuroStream.Analysis;

/// <summary>The sweeps of one level, or of silence. Each polarity weighs the same in the average, so that what follows the stimulus cancels.</summary>
internal sealed class LevelSweeps(int length)
{
    private readonly SortedDictionary<int, SweepPile> _piles = [];

    public long Count => _piles.Values.Sum(pile => pile.Count);

    public long DegreesOfFreedom => Count - _piles.Count;

    /// <summary>Of one sweep about the mean of its polarity; NaN without repeats.</summary>
    public double Variance => _piles.Values.Sum(pile => pile.Scatter) / DegreesOfFreedom;

    /// <summary>The average's variance as a share of one sweep's: 1 / N when the polarities are balanced.</summary>
    public double VarianceShare => _piles.Values.Sum(pile => 1.0 / pile.Count) / (_piles.Count * _piles.Count);

    /// <summary>The part of <see cref="VarianceShare"/> that subsampling can stir, since a lone sweep cannot be deleted.</summary>
    public double RepeatedVarianceShare => _piles.Values.Sum(pile => pile.Count < 2 ? 0 : 1.0 / pile.Count) / (_piles.Count * _piles.Count);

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

    public IEnumerable<double[]> NoiseSamples() => _piles.Values.SelectMany(pile => pile.NoiseSamples());
}
