using System.Numerics;
using System.Runtime.InteropServices;

namespace NeuroStream.Analysis;

/// <summary>
/// Repeats of one stimulus. They are dealt in turn into a fixed number of batches that keep only their sums,
/// so memory stops growing and yet any share of the batches is a subsample of the trials.
/// </summary>
internal sealed class SweepPile(int length)
{
    public const int MaxBatches = 60;

    private readonly List<double[]> _batches = [];
    private readonly double[] _sum = new double[length];

    public long Count { get; private set; }

    /// <summary>Squared distances of the sweeps from their mean, summed over sweeps and averaged over time.</summary>
    public double Scatter { get; private set; }

    public static void AddScaled(Span<double> target, ReadOnlySpan<double> values, double factor)
    {
        var targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        for (int i = 0; i < targets.Length; i++)
        {
            targets[i] += vectors[i] * factor;
        }

        for (int i = targets.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] += values[i] * factor;
        }
    }

    /// <summary>The mean of the products of two sweeps.</summary>
    public static double MeanProduct(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double sum = 0;
        for (int i = 0; i < first.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum / first.Length;
    }

    public void Add(ReadOnlySpan<double> sweep)
    {
        for (int i = 0; i < length && Count > 0; i++)
        {
            double distance = sweep[i] - (_sum[i] / Count);
            Scatter += distance * distance * Count / (Count + 1) / length;
        }

        if (Count < MaxBatches)
        {
            _batches.Add(new double[length]);
        }

        AddScaled(_batches[(int)(Count++ % MaxBatches)], sweep, 1);
        AddScaled(_sum, sweep, 1);
    }

    public void AddMeanTo(Span<double> target, double weight) => AddScaled(target, _sum, weight / Count);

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
        AddScaled(target, _sum, scale * deleted / Count);
        foreach (int batch in chosen)
        {
            AddScaled(target, _batches[batch], -scale);
        }
    }

    /// <summary>Independent samples of one sweep's noise with no response in them: differences of pairs of batches.</summary>
    public IEnumerable<double[]> NoiseSamples()
    {
        for (int batch = 1; batch < _batches.Count; batch += 2)
        {
            double a = 1.0 / CountIn(batch - 1), b = 1.0 / CountIn(batch);
            double[] difference = new double[length];
            AddScaled(difference, _batches[batch - 1], a / Math.Sqrt(a + b));
            AddScaled(difference, _batches[batch], -b / Math.Sqrt(a + b));
            yield return difference;
        }
    }

    private long CountIn(int batch) => (Count - batch + MaxBatches - 1) / MaxBatches;
}
