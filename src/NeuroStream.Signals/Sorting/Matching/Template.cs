using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>A unit's shape in the whitened signal, at every phase between two frames. It never changes.</summary>
internal sealed class Template
{
    private readonly SpikeWindow _window;
    private readonly float[][] _phases;
    private readonly float[][] _energies;

    public Template(UnitShape shape, NoiseModel noise, SpikeWindow window)
    {
        _window = window;
        Shape = shape;
        float[][] rows = Whitened(noise);
        _phases = new float[window.Phases][];
        _energies = new float[window.Phases][];
        for (int phase = 0; phase < window.Phases; phase++)
        {
            _phases[phase] = new float[rows.Length * window.Frames];
            _energies[phase] = new float[window.Frames + 1];
            Delay(rows, phase);
        }

        float[] coreEnergies = [.. rows.Select((_, row) => RowKernel.Dot(Core(row), Core(row)))];
        float coreEnergy = Math.Max(float.Epsilon, coreEnergies.Sum());
        float[] shares = Array.ConvertAll(coreEnergies, energy => energy / coreEnergy);
        float[] powers = Array.ConvertAll(Channels, channel => noise.Mixes[channel].Power);
        PowerWeights = [.. shares.Zip(powers, (share, power) => share / power)];
        CoreNoise = RowKernel.Dot(shares, powers) * window.CoreFrames / Math.Max(1f / rows.Length, RowKernel.Dot(shares, shares));
        ScreenRows = [.. Enumerable.Range(0, rows.Length).OrderByDescending(row => shares[row]).Take(SortTuning.Match.ScreenChannels)];
        ScreenWeights = new float[ScreenRows.Length];
        ScreenTaps = Core(ScreenRows[0]).ToArray();
        ScreenSize = FitScreen();
        LeadTaps = new float[window.Before];
        RowKernel.Mix(LeadTaps, _phases[0], Array.ConvertAll(ScreenRows, row => row * window.Frames), ScreenWeights);
        HasLead = EnergyOf(0, window.CoreStart) >= SortTuning.Match.LeadEnergy;

        float least = SortTuning.Match.EventShare * shape.AmplitudeUv * shape.AmplitudeUv;
        EventChannels = [.. shape.Channels.Where((_, row) => shape.WaveformsUv[row].Any(uv => uv * shape.AmplitudeUv >= least))];
    }

    public UnitShape Shape { get; }

    public int[] Channels => Shape.Channels;

    /// <summary>Where the detector may put its event, the main channel first.</summary>
    public int[] EventChannels { get; }

    /// <summary>Each row's share of the core's energy, over the power of its noise.</summary>
    public float[] PowerWeights { get; }

    /// <summary>The energy of the noise in the core, on as many rows as the template amounts to.</summary>
    public float CoreNoise { get; }

    /// <summary>The core as one mix of rows times one filter, each of length 1, which gives <see cref="ScreenSize"/> on the template itself.</summary>
    public int[] ScreenRows { get; }

    public float[] ScreenWeights { get; }

    public float[] ScreenTaps { get; }

    public float ScreenSize { get; }

    /// <summary>That mix of rows before the trough, where the filter's look-ahead gives a spike its leading lobes.</summary>
    public float[] LeadTaps { get; }

    /// <summary>Whether those lobes are large enough to pass for spikes.</summary>
    public bool HasLead { get; }

    public float Energy => _energies[0][^1];

    /// <summary>Of its first frames only.</summary>
    public float EnergyOf(int phase, int frames) => _energies[phase][frames];

    public ReadOnlySpan<float> Rows(int phase) => _phases[phase];

    public ReadOnlySpan<float> Row(int phase, int row) => _phases[phase].AsSpan(row * _window.Frames, _window.Frames);

    /// <summary>The cosine between the two where they are most alike, and by how many frames the other's trough then follows this one's.</summary>
    public (float Likeness, float Lag) Compare(Template other)
    {
        int reach = _window.CoreBefore, frames = _window.Frames;
        Span<float> dots = stackalloc float[(2 * reach) + 1];
        for (int row = 0; row < Channels.Length; row++)
        {
            int otherRow = Array.IndexOf(other.Channels, Channels[row]);
            for (int lag = -reach; lag <= reach && otherRow >= 0; lag++)
            {
                var mine = Row(0, row).Slice(Math.Max(0, lag), frames - Math.Abs(lag));
                dots[lag + reach] += RowKernel.Dot(mine, other.Row(0, otherRow)[Math.Max(0, -lag)..]);
            }
        }

        int best = RowKernel.Largest(dots, 0);
        if (best < 0)
        {
            return (0, 0);
        }

        float fraction = best > 0 && best < 2 * reach ? Interpolation.Peak(dots[best - 1], dots[best], dots[best + 1]) : 0;
        return (dots[best] / MathF.Sqrt(Energy * other.Energy), best - reach + fraction);
    }

    private ReadOnlySpan<float> Core(int row) => Row(0, row).Slice(_window.CoreStart, _window.CoreFrames);

    private float[][] Whitened(NoiseModel noise)
    {
        var whitener = new Whitener(noise, Channels, _window.Frames);
        for (int row = 0; row < Channels.Length; row++)
        {
            if (Array.IndexOf(whitener.Sources, Channels[row]) is >= 0 and int source)
            {
                Interpolation.Read(Shape.WaveformsUv[row], Shape.TroughIndex - _window.Before - whitener.Lead, whitener.Input(source));
            }
        }

        var rows = new float[Channels.Length][];
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row] = new float[_window.Frames];
            whitener.Whiten(row, rows[row]);
        }

        return rows;
    }

    private void Delay(float[][] rows, int phase)
    {
        float[] energies = _energies[phase];
        for (int row = 0; row < rows.Length; row++)
        {
            var delayed = _phases[phase].AsSpan(row * _window.Frames, _window.Frames);
            Interpolation.Read(rows[row], -(double)phase / _window.Phases, delayed);
            for (int frame = 0; frame < delayed.Length; frame++)
            {
                energies[frame + 1] += delayed[frame] * delayed[frame];
            }
        }

        for (int frame = 1; frame < energies.Length; frame++)
        {
            energies[frame] += energies[frame - 1];
        }
    }

    // Power iteration, which from the largest row needs few steps.
    private float FitScreen()
    {
        int[] starts = Array.ConvertAll(ScreenRows, row => (row * _window.Frames) + _window.CoreStart);
        float size = 0;
        for (int step = 0; step < 4; step++)
        {
            for (int index = 0; index < starts.Length; index++)
            {
                ScreenWeights[index] = RowKernel.Dot(ScreenTaps, Core(ScreenRows[index]));
            }

            RowKernel.Normalise(ScreenWeights);
            RowKernel.Mix(ScreenTaps, _phases[0], starts, ScreenWeights);
            size = RowKernel.Normalise(ScreenTaps);
        }

        return size;
    }
}
