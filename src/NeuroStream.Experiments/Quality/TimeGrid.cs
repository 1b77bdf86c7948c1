namespace NeuroStream.Experiments.Quality;

/// <summary>A fixed number of time bins, shared by some layers. When a session outgrows them, as gaps can make it, they double in width.</summary>
internal sealed class TimeGrid
{
    private readonly List<Layer> _layers = [];
    private readonly int _capacity;

    /// <param name="capacity">An even number of bins.</param>
    /// <param name="expectedFrames">The length to fit.</param>
    /// <param name="grainFrames">A bin is a whole number of these.</param>
    public TimeGrid(int capacity, long expectedFrames, int grainFrames)
    {
        _capacity = capacity;
        BinFrames = ((expectedFrames / capacity / grainFrames) + 1) * grainFrames;
    }

    public long BinFrames { get; private set; }

    /// <summary>The latest sample reached.</summary>
    public long EndSample { get; private set; }

    public int Count => (int)((EndSample + BinFrames - 1) / BinFrames);

    public Layer AddLayer(int rows, bool keepsHighest = false)
    {
        _layers.Add(new(this, rows, keepsHighest));
        return _layers[^1];
    }

    /// <summary>Makes room for the samples before this one.</summary>
    public void Reach(long sample)
    {
        EndSample = Math.Max(EndSample, sample);
        for (; (EndSample - 1) / BinFrames >= _capacity; BinFrames *= 2)
        {
            _layers.ForEach(layer => layer.Halve());
        }
    }

    /// <summary>The last bin may be short.</summary>
    public long FramesIn(int bin) => Math.Min(BinFrames, EndSample - (bin * BinFrames));

    /// <summary>A sum, or else the highest value, for each row and bin.</summary>
    internal sealed class Layer(TimeGrid grid, int rows, bool keepsHighest)
    {
        private readonly double[] _cells = new double[rows * grid._capacity];

        public ref double this[int row, int bin] => ref _cells[(bin * rows) + row];

        /// <summary>Adds <paramref name="value"/> for each frame of a span, or raises its bins to that value.</summary>
        public void Cover(int row, long from, long to, double value)
        {
            for (long width = grid.BinFrames, bin = from / width; from < to && bin * width < to; bin++)
            {
                ref double cell = ref this[row, (int)bin];
                cell = keepsHighest ? Math.Max(cell, value) : cell + (value * (Math.Min(to, (bin + 1) * width) - Math.Max(from, bin * width)));
            }
        }

        internal void Halve()
        {
            for (int bin = 0; bin < grid._capacity / 2; bin++)
            {
                for (int row = 0; row < rows; row++)
                {
                    var (first, second) = (this[row, 2 * bin], this[row, (2 * bin) + 1]);
                    this[row, bin] = keepsHighest ? Math.Max(first, second) : first + second;
                }
            }

            _cells.AsSpan(_cells.Length / 2).Clear();
        }
    }
}
