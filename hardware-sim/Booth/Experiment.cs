namespace NeuroStream.HardwareSim;

/// <summary>The go/no-go task: the order of trials, the animal's answers, and what each sound does to the brain.</summary>
internal sealed class Experiment
{
    private const double FalseAlarmRate = 0.1;
    private const double LapseRate = 0.03;

    private readonly BoothOptions _options;
    private readonly BoothTruth _truth;
    private readonly Canvas _canvas;
    private readonly BoothRandom _random;
    private readonly (double? LevelDb, bool Modulated)[] _round;
    private readonly float[] _firing, _evoked, _following, _gains;
    private readonly List<TrueTrial> _running = [];
    private long _count;

    public Experiment(BoothOptions options, BoothTruth truth, Canvas canvas)
    {
        _options = options;
        _truth = truth;
        _canvas = canvas;
        _random = new(options.Seed, "experiment");
        bool[] maskers = options.BothMaskers ? [false, true] : [false];
        _round = [.. maskers.SelectMany(masker => options.LevelsDb.Select(level => (double?)level).Append(null).Select(level => (level, masker)))];
        _gains = canvas.PerChannel(_ => _random.Uniform(0.85, 1.15));

        // The onset burst makes many units fire within the same few milliseconds.
        _firing = options.Sampled(options.StimulusS, ms => ms < 10 ? 0 : 1 + (9 * Neurons.Bell((ms - 16) / 2)));
        _evoked = options.Sampled(0.1, ms => (options.EvokedUv * Cortical(ms)) + (options.BrainstemUv * Brainstem(ms)));
        _following = options.Ffr is { } ffr
            ? [.. new float[options.Frames(ffr.LatencyMs / 1000)], .. ffr.Stimulus.Select(value => (float)(value * ffr.AmplitudeUv))]
            : [];
    }

    public long NextTrialSample => (long)Math.Round((_options.FirstTrialS + (_count * _options.TrialPeriodS)) * _options.SampleRateHz);

    public TrueTrial StartTrial(ArtifactKinds artifact)
    {
        long round = Math.DivRem(_count, _round.Length, out long place);
        if (place == 0)
        {
            _random.Shuffle(_round.AsSpan());
        }

        var (level, modulated) = _round[place];
        double strength = Math.Clamp((level - _truth.ThresholdDb(modulated)) / _options.DynamicRangeDb ?? 0, 0, 1);
        double heard = level is { } db ? 1 / (1 + Math.Exp((_truth.BehaviouralMidpointDb(modulated) - db) / 4)) : 0;
        bool responded = _random.Chance(FalseAlarmRate + ((1 - FalseAlarmRate - LapseRate) * heard));

        // Polarity alternates by round, so that every level gets both equally often.
        var trial = new TrueTrial(NextTrialSample, level, modulated, round % 2 == 0 ? 1 : -1, strength, responded, artifact);
        _count++;
        if (_options.Trials && level is not null)
        {
            _running.Add(trial);
        }

        return trial;
    }

    /// <summary>Adds evoked potentials to the canvas and writes how hard the units are driven in each of its frames.</summary>
    public void Draw(Span<float> drive)
    {
        drive.Clear();
        for (int i = _running.Count - 1; i >= 0; i--)
        {
            var trial = _running[i];
            long onset = trial.Sample + _options.Frames(_options.StimulusDelayS);
            _canvas.Add(_evoked, onset, _gains, (float)trial.Strength);
            _canvas.Add(_following, onset, _gains, trial.Polarity);
            for (long sample = Math.Max(onset, _canvas.Start), end = Math.Min(onset + _firing.Length, _canvas.End); sample < end; sample++)
            {
                drive[(int)(sample - _canvas.Start)] += (float)trial.Strength * _firing[sample - onset];
            }

            if (onset + Math.Max(_firing.Length, Math.Max(_evoked.Length, _following.Length)) <= _canvas.End)
            {
                _running.RemoveAt(i);
            }
        }
    }

    private static double Cortical(double ms) => (0.55 * Neurons.Bell((ms - 48) / 9)) - Neurons.Bell((ms - 24) / 4.5);

    /// <summary>Five waves about a millisecond apart.</summary>
    private static double Brainstem(double ms) => Math.Cos(Math.Tau * (ms - 3.6) / 1.05) * Neurons.Bell((ms - 3.6) / 1.2);
}
