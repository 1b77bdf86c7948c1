namespace NeuroStream.HardwareSim;

/// <summary>Puts one artifact at a time on the array. Each source reaches each electrode with its own gain and lag.</summary>
internal sealed class Disturbances
{
    private const int MaxSources = 3;

    private readonly BoothOptions _options;
    private readonly Canvas _canvas;
    private readonly BoothRandom _random;
    private readonly ArtifactWaves _shapes;
    private readonly ArtifactKinds[] _kinds;
    private readonly Dictionary<ArtifactKinds, float[][]> _coupling = [];
    private readonly float[] _lagFrames, _slope = new float[Canvas.Frames];
    private readonly float[][] _waves, _gains, _lagGains;
    private long _start;
    private int _length, _sources;

    public Disturbances(BoothOptions options, Canvas canvas)
    {
        _options = options;
        _canvas = canvas;
        _random = new(options.Seed, "artifacts");
        _shapes = new(options.SampleRateHz, _random);
        _kinds = [.. Enum.GetValues<ArtifactKinds>().Where(kind => int.IsPow2((int)kind) && options.Artifacts.HasFlag(kind))];
        _lagFrames = canvas.PerChannel(_ => _random.Normal(0, 10e-6 * options.SampleRateHz));
        _waves = ForEachSource(() => new float[options.Frames(Math.Min(options.StimulusS, 1))]);
        _gains = ForEachSource(() => new float[canvas.Stride]);
        _lagGains = ForEachSource(() => new float[canvas.Stride]);
        foreach (var kind in _kinds)
        {
            double spread = kind == ArtifactKinds.Grooming ? 0.5 : 0.3;
            _coupling[kind] = ForEachSource(() => canvas.PerChannel(_ => Math.Exp(_random.Normal(0, spread))));
        }
    }

    /// <summary>Decides whether a trial is contaminated, and if so places an artifact inside its stimulus.</summary>
    public TrueArtifact? Plan(long trialSample)
    {
        if (_kinds.Length == 0 || !_random.Chance(_options.ContaminatedShare))
        {
            return null;
        }

        // With very short trials the last artifact may still reach into this stretch.
        Draw();
        var kind = _kinds[_random.Next(_kinds.Length)];
        _length = Math.Max(1, (int)(_waves[0].Length * _random.Uniform(0.3, 0.85)));
        _start = trialSample + _options.Frames(_options.StimulusDelayS) + _random.Next(_options.Frames(_options.StimulusS) - _length);
        _sources = kind switch { ArtifactKinds.Grooming => 3, ArtifactKinds.Chewing or ArtifactKinds.CableWhip => 2, _ => 1 };
        int reach = kind == ArtifactKinds.LocalBurst ? (int)Math.Ceiling(_options.Channels * _random.Uniform(0.25, 0.5)) : _options.Channels;
        int first = _random.Next(_options.Channels - reach + 1);
        for (int source = 0; source < _sources; source++)
        {
            _shapes.Fill(kind, source, _waves[source].AsSpan(0, _length));
            Array.Clear(_gains[source]);
            Array.Clear(_lagGains[source]);
            for (int channel = first; channel < first + reach; channel++)
            {
                _gains[source][channel] = (float)(_coupling[kind][source][channel] * _random.Normal(1, 0.08) * _options.ArtifactGain);
                _lagGains[source][channel] = _gains[source][channel] * _lagFrames[channel];
            }
        }

        return new(_start, _start + _length, kind);
    }

    public void Draw()
    {
        long from = Math.Max(_start, _canvas.Start);
        int count = (int)Math.Max(0, Math.Min(_start + _length, _canvas.End) - from);
        for (int source = 0; source < _sources && count > 0; source++)
        {
            // A shift by a fraction of a sample is, to first order, that fraction of the slope.
            var wave = _waves[source].AsSpan(0, _length);
            for (int i = 0, at = (int)(from - _start); i < count; i++, at++)
            {
                _slope[i] = (wave[Math.Min(at + 1, _length - 1)] - wave[Math.Max(at - 1, 0)]) / 2;
            }

            _canvas.Add(wave, _start, _gains[source]);
            _canvas.Add(_slope.AsSpan(0, count), from, _lagGains[source]);
        }
    }

    private static float[][] ForEachSource(Func<float[]> make) => [.. Enumerable.Range(0, MaxSources).Select(_ => make())];
}
