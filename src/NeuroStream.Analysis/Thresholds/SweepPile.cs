using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>
/// Repeats of one stimulus. They are dealt in turn into a fixed number of batches that keep only their sums,
/// so memory stops growing and yet any share of the batches is a subsample of the trials.
/// </summary>
internal sealed class SweepPile(int length)
{
    public const int MaxBatches = 60;

    private readonly List<SweepBatch> _batches = [];
    private readonly double[] _latestPowers = new double[MaxBatches];
    private readonly double[] _sum = new double[length];
    private double _usualPower;

    public long Count { get; private set; }

    public IReadOnlyList<SweepBatch> Batches => _batches;

    /// <summary>Squared distances of the sweeps from their mean, summed over sweeps and averaged over time.</summary>
    public double Scatter { get; private set; }

    public void Add(ReadOnlySpan<double> sweep)
    {
        for (int i = 0; i < length && Count > 0; i++)
        {
            double distance = sweep[i] - (_sum[i] / Count);
            Scatter += distance * distance * Count / (Count + 1) / length;
        }

        if (Count < MaxBatches)
        {
            _batches.Add(new(length));
        }

        int batch = (int)(Count % MaxBatches);
        if (batch == 0 && Count > 0)
        {
            _usualPower = Count == MaxBatches ? UsualPowerOfLoneSweeps() : _latestPowers.Median();
        }

        _latestPowers[batch] = Count < MaxBatches ? 0 : NoisePower(sweep);
        _batches[batch].Add(sweep, Weight(_latestPowers[batch], _usualPower), first => Weight(NoisePower(first), _usualPower));
        Waveforms.AddScaled(_sum, sweep, 1);
        Count++;
    }

    /// <summary>A pile of some of the batches, to which nothing may be added.</summary>
    /// <param name="keeps">Is given each batch and its place among them, from 0 to below 1.</param>
    public SweepPile Where(Func<SweepBatch, double, bool> keeps)
    {
        var part = new SweepPile(length) { _usualPower = _usualPower };
        part._batches.AddRange(_batches.Where((batch, index) => keeps(batch, (index + 0.5) / _batches.Count)));
        part._batches.ForEach(batch => Waveforms.AddScaled(part._sum, batch.Sum, 1));
        part.Count = part._batches.Sum(batch => batch.Count);
        part.Scatter = Math.Max(0, part._batches.Sum(batch => batch.Squares) - (Waveforms.MeanProduct(part._sum, part._sum) / Math.Max(1, part.Count)));
        return part;
    }

    /// <summary>The weighted means of runs of neighbouring batches. Neighbours cancel a polarity that alternates without being labelled.</summary>
    public (double[] Mean, double Weight)[] Groups(int count)
    {
        double usualPower = _usualPower > 0 ? _usualPower : UsualPowerOfLoneSweeps();
        return [.. _batches.Index().GroupBy(batch => batch.Index * count / _batches.Count, batch => batch.Item).Select(group =>
        {
            double[] sum = new double[length];
            double weight = group.Sum(batch => batch.AddWeightedTo(sum, lone => Weight(NoisePower(lone), usualPower)));
            return (Array.ConvertAll(sum, value => value / weight), weight);
        })];
    }

    public void AddMeanTo(Span<double> target, double weight) => Waveforms.AddScaled(target, _sum, weight / Count);

    /// <summary>
    /// Adds how far the mean moves when a random share of the trials is deleted. The number deleted must be whole, so the move is scaled to
    /// what exactly that share would give: a variance of share / (1 - share) times that of the mean.
    /// </summary>
    public void AddSubsampleShiftTo(Span<double> target, double weight, double share, Random random)
    {
        if (Count < 2)
        {
            return;
        }

        Span<int> order = stackalloc int[_batches.Count];
        for (int batch = 0; batch < order.Length; batch++)
        {
            order[batch] = batch;
        }

        random.Shuffle(order);
        var chosen = order[..Math.Max(1, (int)Math.Round(share * order.Length))];
        long deleted = 0;
        foreach (int batch in chosen)
        {
            deleted += CountIn(batch);
        }

        double scale = weight * Math.Sqrt(share / (1 - share) / deleted / (Count - deleted));
        Waveforms.AddScaled(target, _sum, scale * deleted / Count);
        foreach (int batch in chosen)
        {
            Waveforms.AddScaled(target, _batches[batch].Sum, -scale);
        }
    }

    /// <summary>Independent samples of one sweep's noise with no response in them: differences of pairs of batches.</summary>
    public IEnumerable<double[]> NoiseSamples()
    {
        for (int batch = 1; batch < _batches.Count; batch += 2)
        {
            double a = 1.0 / CountIn(batch - 1), b = 1.0 / CountIn(batch);
            double[] difference = new double[length];
            Waveforms.AddScaled(difference, _batches[batch - 1].Sum, a / Math.Sqrt(a + b));
            Waveforms.AddScaled(difference, _batches[batch].Sum, -b / Math.Sqrt(a + b));
            yield return difference;
        }
    }

    /// <summary>Quiet sweeps all count alike, or chance would favour a few; a noisier one counts by the inverse of its power.</summary>
    private static double Weight(double power, double usualPower) => 1 / Math.Max(1e-60, Math.Max(power, usualPower));

    private double UsualPowerOfLoneSweeps() => _batches.Select(batch => NoisePower(batch.Sum)).Median();

    /// <summary>
    /// A plain mean is taken out first, or the weights would favour noise that cancels it. A doubtful one is not, or they
    /// would favour noise that agrees with it.
    /// </summary>
    private double NoisePower(ReadOnlySpan<double> sweep)
    {
        const double PlainRatio = 10;
        double meanShare = Waveforms.Energy(_sum) / length > PlainRatio * Scatter ? 1.0 / Count : 0;
        double sum = 0, squares = 0, offset = sweep[0] - (meanShare * _sum[0]);
        for (int i = 0; i < length; i++)
        {
            double value = sweep[i] - (meanShare * _sum[i]) - offset;
            sum += value;
            squares += value * value;
        }

        return (squares - (sum * sum / length)) / length;
    }

    private long CountIn(int batch) => _batches[batch].Count;
}
