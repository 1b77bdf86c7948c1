using System.Numerics;

namespace NeuroStream.HardwareSim;

/// <summary>What is there without any neuron or movement: electrode noise and offsets, field potentials, hum and faults.</summary>
internal sealed class Background
{
    private const int PoolSize = 1 << 15;
    private const int RunLength = 16;
    private const int Poles = 4;

    private static readonly float[] Pool = MakePool();

    private readonly BoothOptions _options;
    private readonly Canvas _canvas;
    private readonly BoothRandom _random;
    private readonly KeyValuePair<int, ElectrodeFault>[] _faults;
    private readonly float[] _decays, _weights, _states, _noiseUv, _offsetsUv, _humGains, _slowGains, _gammaGains;
    private readonly float[] _hum = new float[Canvas.Frames], _wave = new float[Canvas.Frames];
    private Resonator _slow, _gamma;

    public Background(BoothOptions options, BoothTruth truth, Canvas canvas)
    {
        _options = options;
        _canvas = canvas;
        _random = new(options.Seed, "background");
        _faults = [.. truth.Faults.OrderBy(fault => fault.Key)];
        (_decays, _weights) = Colour(options);
        _states = new float[Poles * canvas.Stride];
        _noiseUv = canvas.PerChannel(_ => options.NoiseUv * _random.Uniform(0.8, 1.2));
        _offsetsUv = canvas.PerChannel(_ => _random.Uniform(-250, 250));
        _humGains = canvas.PerChannel(_ => options.HumUv * _random.Uniform(0.7, 1.3));
        _slowGains = canvas.PerChannel(_ => options.FieldPotentialUv * 0.98 * _random.Uniform(0.85, 1.15));
        _gammaGains = canvas.PerChannel(channel => options.FieldPotentialUv * 0.2 * (1 + (0.5 * Math.Cos(channel * 0.4))));
        _slow = new(6, 8, options.SampleRateHz);
        _gamma = new(40, 30, options.SampleRateHz);
    }

    public float[] OffsetsUv => _offsetsUv;

    /// <summary>Overwrites the canvas.</summary>
    public void Draw()
    {
        DrawWhiteNoise();
        ColourNoise();
        _slow.Fill(_wave, _random);
        _canvas.Add(_wave, _canvas.Start, _slowGains);
        _gamma.Fill(_wave, _random);
        _canvas.Add(_wave, _canvas.Start, _gammaGains);

        double step = Math.Tau * _options.MainsHz / _options.SampleRateHz;
        Complex phase = Complex.FromPolarCoordinates(1, step * _canvas.Start), turn = Complex.FromPolarCoordinates(1, step);
        for (int frame = 0; frame < Canvas.Frames; frame++, phase *= turn)
        {
            _hum[frame] = (float)(phase.Imaginary + (0.15 * (phase * phase * phase).Imaginary));
        }

        _canvas.Add(_hum, _canvas.Start, _humGains);
    }

    /// <summary>Comes last, since a faulty electrode does not see the brain.</summary>
    public void DrawFaults()
    {
        foreach (var (channel, fault) in _faults)
        {
            for (int frame = 0; frame < Canvas.Frames; frame++)
            {
                ref float value = ref _canvas.Values[(frame * _canvas.Stride) + channel];
                float noise = Pool[(int)(_random.NextBits() % PoolSize)];
                value = fault switch
                {
                    ElectrodeFault.Broken => (100 * noise) + (700 * _hum[frame]),
                    ElectrodeFault.Dead => 0.25f * noise,
                    ElectrodeFault.Hum => value + (2000 * _hum[frame]),
                    _ => value + 6500 + (400 * _hum[frame]),
                };
            }
        }
    }

    private static float[] MakePool()
    {
        var random = new BoothRandom(0, "pool");
        double[] values = [.. Enumerable.Range(0, PoolSize + RunLength).Select(_ => random.Normal())];
        double mean = values.Average(), sd = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
        return [.. values.Select(value => (float)((value - mean) / sd))];
    }

    /// <summary>One-pole low-passes of the same white noise, weighted to a total variance of 1.</summary>
    private static (float[] Decays, float[] Weights) Colour(BoothOptions options)
    {
        double[] cornersHz = [7500, 1200, 190, 30];
        double[] decays = [.. cornersHz.Select(hz => Math.Exp(-Math.Tau * hz / options.SampleRateHz))];
        double[] weights = options.Background == BoothBackground.Pink
            ? [.. cornersHz.Select((hz, pole) => (1 - decays[pole]) / Math.Sqrt(hz))]
            : [1, 0, 0, 0];
        double variance = weights.Select((a, i) => weights.Select((b, j) => a * b / (1 - (decays[i] * decays[j]))).Sum()).Sum();

        // The input is a sum of three unit normals.
        return ([.. decays.Select(decay => (float)decay)], [.. weights.Select(weight => (float)(weight / Math.Sqrt(3 * variance)))]);
    }

    /// <summary>Three random runs of a pool of normal values add up to fresh ones with true tails, for one draw in 16 samples.</summary>
    private void DrawWhiteNoise()
    {
        var values = _canvas.Values.AsSpan();
        for (int at = 0; at < values.Length; at += RunLength)
        {
            ulong bits = _random.NextBits();
            int a = (int)(bits % PoolSize), b = (int)((bits >> 20) % PoolSize), c = (int)((bits >> 40) % PoolSize);
            for (int i = 0; i < RunLength; i += Vector<float>.Count)
            {
                (new Vector<float>(Pool, a + i) + new Vector<float>(Pool, b + i) + new Vector<float>(Pool, c + i)).CopyTo(values[(at + i)..]);
            }
        }
    }

    private void ColourNoise()
    {
        Span<Vector<float>> rows = Canvas.Vectors(_canvas.Values), gains = Canvas.Vectors(_noiseUv), offsets = Canvas.Vectors(_offsetsUv);
        Vector<float> d0 = new(_decays[0]), d1 = new(_decays[1]), d2 = new(_decays[2]), d3 = new(_decays[3]);
        Vector<float> w0 = new(_weights[0]), w1 = new(_weights[1]), w2 = new(_weights[2]), w3 = new(_weights[3]);
        for (int column = 0; column < gains.Length; column++)
        {
            var state = Canvas.Vectors(_states).Slice(column * Poles, Poles);
            var (s0, s1, s2, s3) = (state[0], state[1], state[2], state[3]);
            for (int at = column; at < rows.Length; at += gains.Length)
            {
                var white = rows[at];
                (s0, s1, s2, s3) = ((s0 * d0) + white, (s1 * d1) + white, (s2 * d2) + white, (s3 * d3) + white);
                rows[at] = (((s0 * w0) + (s1 * w1) + (s2 * w2) + (s3 * w3)) * gains[column]) + offsets[column];
            }

            (state[0], state[1], state[2], state[3]) = (s0, s1, s2, s3);
        }
    }
}
