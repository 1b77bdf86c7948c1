namespace NeuroStream.Analysis;

/// <summary>The sums of some sweeps: plain, and with noisy sweeps weighted down.</summary>
internal sealed class SweepBatch(int length)
{
    private double[]? _weightedSum;
    private double _weight;

    public double[] Sum { get; } = new double[length];

    public long Count { get; private set; }

    /// <summary>Each sweep's mean square, summed.</summary>
    public double Squares { get; private set; }

    /// <summary>The first sweep is weighed only when a second joins it, by when the usual noise is known.</summary>
    public void Add(ReadOnlySpan<double> sweep, double weight, Func<double[], double> weigh)
    {
        if (Count > 0)
        {
            if (_weightedSum is null)
            {
                double[] first = new double[length];
                _weight = AddWeightedTo(first, weigh);
                _weightedSum = first;
            }

            Waveforms.AddScaled(_weightedSum, sweep, weight);
            _weight += weight;
        }

        Waveforms.AddScaled(Sum, sweep, 1);
        Squares += Waveforms.MeanProduct(sweep, sweep);
        Count++;
    }

    /// <returns>The weight that was added.</returns>
    public double AddWeightedTo(Span<double> target, Func<double[], double> weigh)
    {
        double weight = _weightedSum is null ? weigh(Sum) : _weight;
        Waveforms.AddScaled(target, _weightedSum ?? Sum, _weightedSum is null ? weight : 1);
        return weight;
    }
}
