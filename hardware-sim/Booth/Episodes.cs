using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>Draws stimulation, muscle bursts and discharges. Each is a few waves, and each wave has a gain at every electrode.</summary>
internal sealed class Episodes
{
    private readonly BoothOptions _options;
    private readonly BoothTruth _truth;
    private readonly Canvas _canvas;
    private readonly PriorityQueue<IEnumerator<Episode>, long> _sources = new();
    private readonly List<Episode> _sounding = [];
    private readonly PriorityQueue<Marker, long> _comingEdges = new();
    private readonly Queue<TrueEpisode> _comingTruth = new();

    public Episodes(BoothOptions options, BoothTruth truth, Canvas canvas)
    {
        _options = options;
        _truth = truth;
        _canvas = canvas;
        IEnumerable<Episode>?[] sources =
        [
            options.Stimulation is { } stimulation ? Pulses(stimulation, new(options.Seed, "stimulation")) : null,
            options.Muscle is { } muscle ? Bursts(muscle, new(options.Seed, "muscle")) : null,
            options.Discharges is { } discharges ? Discharges(discharges, new(options.Seed, "discharges")) : null,
        ];
        foreach (var source in sources.OfType<IEnumerable<Episode>>())
        {
            Advance(source.GetEnumerator());
        }
    }

    public void Draw()
    {
        while (_sources.TryPeek(out var source, out long start) && start < _canvas.End)
        {
            _sources.Dequeue();
            Begin(source.Current);
            Advance(source);
        }

        foreach (var episode in _sounding)
        {
            foreach (var (wave, gains) in episode.Parts)
            {
                _canvas.Add(wave, episode.Truth.StartSample, gains);
            }
        }

        for (int i = _sounding.Count - 1; i >= 0; i--)
        {
            if (_sounding[i].Truth.StartSample + _sounding[i].Parts[0].Wave.Length <= _canvas.End)
            {
                _sounding.RemoveAt(i);
            }
        }
    }

    /// <summary>Hands over the edges and the truth up to the block's end.</summary>
    public void Reveal(SignalBlock block)
    {
        while (_comingEdges.TryPeek(out _, out long sample) && sample < block.EndSample)
        {
            // Trials are in the list already, and markers come in order of sample.
            block.Markers.Insert(block.Markers.Count(marker => marker.Sample <= sample), _comingEdges.Dequeue());
        }

        while (_comingTruth.TryPeek(out var episode) && episode.StartSample < block.EndSample)
        {
            _truth.Episodes.Add(_comingTruth.Dequeue());
        }
    }

    private static double Decay(double ms, double riseMs, double fallMs) => ms < 0 ? 0 : Math.Exp(-ms / fallMs) - Math.Exp(-ms / riseMs);

    private void Advance(IEnumerator<Episode> source)
    {
        if (source.MoveNext())
        {
            _sources.Enqueue(source, source.Current.Truth.StartSample);
        }
    }

    private void Begin(Episode episode)
    {
        _sounding.Add(episode);
        if (_options.KeepTruth)
        {
            _comingTruth.Enqueue(episode.Truth);
        }

        if (episode.Line is { } line)
        {
            _comingEdges.Enqueue(new(episode.Truth.StartSample, MarkerKind.TtlRise, line), episode.Truth.StartSample);
            _comingEdges.Enqueue(new(episode.Truth.EndSample, MarkerKind.TtlFall, line), episode.Truth.EndSample);
        }
    }

    private IEnumerable<Episode> Pulses(BoothStimulation train, BoothRandom random)
    {
        double onMs = train.PulseMs;
        double OnAndOff(double ms, double fallMs) => Decay(ms - onMs, 0.08, fallMs) - Decay(ms, 0.08, fallMs);
        Func<double, double>[] shapes = train.Kind == EpisodeKind.ElectricalPulse
            ? [ms => ms < onMs ? -Math.Sin(Math.Tau * ms / onMs) : 0, ms => -0.2 * Decay(ms - onMs, 0.05, 0.5), ms => 0.08 * Decay(ms - onMs, 0.1, 2)]
            : [ms => OnAndOff(ms, 0.4), ms => 0.5 * OnAndOff(ms, 2)];
        (float[], float[])[] parts = [.. shapes.Select(shape => (Sampled(onMs + 15, shape), Gains(_ => train.SizeUv * Math.Exp(random.Normal(0, 0.4)))))];
        for (long pulse = 0; ; pulse++)
        {
            long start = SampleAt(train.FirstS + (pulse / train.Pulses * train.PeriodS) + (pulse % train.Pulses / train.PulseHz));
            yield return new(new(start, start + Math.Max(1, SampleAt(onMs / 1000)), train.Kind), parts, train.Line);
        }
    }

    private IEnumerable<Episode> Bursts(BoothMuscle muscle, BoothRandom random)
    {
        const int MotorUnits = 4;
        const double PotentialsPerSecond = 150;
        var units = Enumerable.Range(0, MotorUnits).Select(_ => random.Uniform(0.15, 0.5)).Select(widthMs => (
            Potential: Sampled(8 * widthMs, ms => 1.65 * ((ms / widthMs) - 4) * Neurons.Bell((ms / widthMs) - 4)),
            Gains: Gains(channel => muscle.Channels?.Contains(channel) ?? true ? muscle.SizeUv * random.Uniform(0.75, 1.25) : 0))).ToList();
        for (double startS = 1; ;)
        {
            startS += random.Exponential() / muscle.BurstsPerSecond;
            double seconds = random.Uniform(0.1, 0.4);
            long start = SampleAt(startS);
            int frames = _options.Frames(seconds);
            yield return new(new(start, start + frames, EpisodeKind.MuscleBurst), [.. units.Select(unit => (Train(unit.Potential), unit.Gains))]);

            float[] Train(float[] potential)
            {
                float[] wave = new float[frames];
                for (int n = (int)(PotentialsPerSecond * seconds); n > 0; n--)
                {
                    int at = random.Next(frames - potential.Length);
                    double size = Math.Sin(Math.PI * at / frames) * Math.Exp(random.Normal(0, 0.4));
                    for (int i = 0; i < potential.Length; i++)
                    {
                        wave[at + i] += (float)(size * potential[i]);
                    }
                }

                return wave;
            }
        }
    }

    private IEnumerable<Episode> Discharges(BoothDischarges fault, BoothRandom random)
    {
        float[] gains = Gains(_ => fault.Leak * Math.Exp(random.Normal(0, 0.6)));
        gains[fault.Channel] = 1;
        for (double startS = 1; ;)
        {
            startS += random.Exponential() / fault.PerSecond;
            double sizeUv = fault.SizeUv * random.Uniform(0.6, 1.2), widthMs = random.Uniform(0.08, 0.16);
            float[] wave = Sampled(2.5, ms => sizeUv * Neurons.Waveform(ms - 0.8, widthMs, 0.3));
            long start = SampleAt(startS);
            yield return new(new(start, start + wave.Length, EpisodeKind.Discharge), [(wave, gains)]);
        }
    }

    private long SampleAt(double seconds) => (long)Math.Round(seconds * _options.SampleRateHz);

    /// <summary>A faulty electrode sees none of it.</summary>
    private float[] Gains(Func<int, double> gain) => _canvas.PerChannel(channel => gain(channel) * (_truth.Faults.ContainsKey(channel) ? 0 : 1));

    private float[] Sampled(double lengthMs, Func<double, double> ofMs) => _options.Sampled(lengthMs / 1000, ofMs);

    /// <summary>Its waves are of one length.</summary>
    private sealed record Episode(TrueEpisode Truth, (float[] Wave, float[] Gains)[] Parts, string? Line = null);
}
