using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>Turns the sweeps of every level into responses and their noise, for all trials or for a subsample.</summary>
internal sealed class LevelSeries
{
    /// <summary>One trial in six, as in the published method's 200 of 240.</summary>
    public const double DeletedShare = 1.0 / 6;

    private readonly ResponseMeasure _measure;
    private readonly double[] _levelsDb;
    private readonly LevelSweeps[] _levels;
    private readonly LevelSweeps? _silence;
    private readonly double[][] _averages;
    private readonly SweepNoise _noise;

    /// <summary>What stands for no response: the silent trials, or the lowest level where the spread cannot.</summary>
    private readonly LevelSweeps? _baseline;
    private readonly double[] _baselineAverage;

    /// <summary>Hum or a masker can be locked to the trials. It does not average out, and adds to a response in phase, not in power.</summary>
    private readonly bool _subtractsSilence;

    public LevelSeries(ResponseMeasure measure, double[] levelsDb, LevelSweeps[] levels, LevelSweeps? silence, SweepTimes? times)
    {
        (_measure, _levelsDb, _levels, _silence) = (measure, levelsDb, levels, silence);
        _averages = [.. levels.Select(level => level.Average())];
        _noise = new(levels, silence);
        _baseline = silence ?? (measure == ResponseMeasure.Spikes || !_noise.IsKnown ? levels.FirstOrDefault() : null);
        _baselineAverage = _baseline?.Average() ?? [];
        _subtractsSilence = measure == ResponseMeasure.Evoked && silence is not null && _noise.IsKnown
            && _noise.HoldsWaveform(_baselineAverage, silence.VarianceShare);
        if (_subtractsSilence)
        {
            Array.ForEach(_averages, average => Waveforms.AddScaled(average, _baselineAverage, -1));
        }

        if (measure == ResponseMeasure.Evoked && levels is [_, _, .., { Alternates: false }]
            && StimulusArtifact.Find(levelsDb, _averages, NoiseOfAnAverage(), times) is { } artifacts)
        {
            HadArtifact = true;
            _averages = [.. _averages.Zip(artifacts, Waveforms.Less)];
        }

        Responses =
            [.. levels.Select((level, i) => new LevelResponse(levelsDb[i], level.Count, Size(_averages[i]), ErrorOf(level, level.Variance), _averages[i]))];
    }

    public IReadOnlyList<LevelResponse> Responses { get; }

    public bool HadArtifact { get; }

    /// <summary>Whether the lowest level had to stand in for silence.</summary>
    public bool AssumesLowestIsSilent => _silence is null && _baseline is not null;

    public bool LowestResponds => _measure == ResponseMeasure.Evoked && RecordScreen.LowestResponds(_levelsDb, _averages);

    public long SilentTrials => _silence?.Count ?? 0;

    public bool CanTestResponse => _noise.AllowsTests;

    /// <summary>Those of the level that has fewest.</summary>
    public long LeastDegreesOfFreedom => _levels.Min(level => level.DegreesOfFreedom);

    /// <summary>Where the noise came from, unless it was simply the silent trials.</summary>
    public string? NoiseNote =>
        _baseline is null ? "There are no silent trials, so the noise is taken from the spread between trials."
        : _silence is null ? $"There are no silent trials, so the lowest level ({_levelsDb[0]} dB) stands in for silence; it must be below the threshold."
        : _subtractsSilence ? "The silent trials hold a waveform of their own, such as hum locked to the trials; it is subtracted from every average."
        : null;

    public ResponseCurve Curve() => Curve([.. Responses.Select(level => level.Response)], _baselineAverage, 1);

    /// <summary>The curve without a random share of each level's trials, with the noise that the smaller averages have.</summary>
    public ResponseCurve Subsample(Random random)
    {
        double[] Draw(LevelSweeps level, double[] average)
        {
            double[] copy = [.. average];
            level.Subsample(copy, DeletedShare, random);
            return copy;
        }

        double[][] averages = [.. _levels.Select((level, i) => Draw(level, _averages[i]))];
        if (_measure == ResponseMeasure.Spikes)
        {
            return Curve([.. averages.Select(Size)], _silence is null ? averages[0] : Draw(_silence, _baselineAverage), 1);
        }

        if (_subtractsSilence)
        {
            double[] shift = Draw(_silence!, new double[_baselineAverage.Length]);
            Array.ForEach(averages, average => Waveforms.AddScaled(average, shift, -1));
        }

        return Curve([.. averages.Select((average, i) => WithoutDoubledNoise(Size(average), Responses[i]))], _baselineAverage, 1 / (1 - DeletedShare));
    }

    /// <summary>
    /// Whether any one level, or the average of the highest few, stands out from the noise; with hardly any repeats, whether any is twice it.
    /// Real noise has outliers that a few repeats do not reveal, so unless that is beyond doubt the loudest averages must also be alike.
    /// </summary>
    public bool HasResponse(double alpha)
    {
        const double BeyondDoubt = 1e-6, FarAbove = 3;
        if (!CanTestResponse)
        {
            double soft = Responses.Take((Responses.Count + 1) / 2).Select(level => level.Response).Median();
            bool isLarge = Responses[^1].Response > FarAbove * soft && Responses[^2].Response > 2 * soft;
            return Responses.Zip(Curve().Noise).Any(level => level.First.Response > 2 * level.Second)
                && (isLarge || RecordScreen.LoudestAgree(_levelsDb, _averages));
        }

        int[] tested = [.. Enumerable.Range(0, _levels.Length).Where(i => _levels[i] != _baseline)];
        double pooled = Enumerable.Range(1, tested.Length).Min(count => ResponseP(tested[^count..]));
        double chance = 2 * tested.Length * Math.Min(pooled, tested.Min(level => ResponseP([level])));
        return chance <= BeyondDoubt || (chance <= alpha && RecordScreen.LoudestAgree(_levelsDb, _averages));
    }

    /// <summary>
    /// The power of an average with response g² and noise σ² varies as 4g² + 2σ² between experiments, but as 4g² + (4 + 2k)σ² between
    /// subsamples, to which the full average's noise looks like a response; k is the share of noise that deleting adds.
    /// </summary>
    private static double WithoutDoubledNoise(double subsampleRms, LevelResponse full)
    {
        const double Added = DeletedShare / (1 - DeletedShare);
        double noise = full.StandardError * full.StandardError, power = full.Response * full.Response;
        double response = Math.Max(0, power - noise), expected = power + (Added * noise);
        double shrink = noise > 0 ? Math.Sqrt(((4 * response) + (2 * noise)) / ((4 * response) + ((4 + (2 * Added)) * noise))) : 1;
        return Math.Sqrt(expected + (shrink * ((subsampleRms * subsampleRms) - expected)));
    }

    private IEnumerable<double[]> NoiseOfAnAverage() => !_noise.IsKnown
        ? _averages.Take(Math.Max(1, _averages.Length / 4))
        : _levels.SelectMany(level => level.NoiseSamples(), (level, sample) => (Scale: Math.Sqrt(level.VarianceShare), Sample: sample))
            .Select(noise => Array.ConvertAll(noise.Sample, value => value * noise.Scale));

    private double ResponseP(int[] levels)
    {
        double[] excess = new double[_averages[0].Length];
        Array.ForEach(levels, level => Waveforms.AddScaled(excess, _averages[level], 1.0 / levels.Length));

        // A level that is noisier than the rest must not pass for a response.
        double VarianceOf(LevelSweeps level) => level.VarianceShare * double.MaxNumber(_noise.Variance, level.Variance);
        double variance = levels.Average(level => VarianceOf(_levels[level])) / levels.Length;
        if (_baseline is null)
        {
            return _noise.ChanceOf(excess, variance);
        }

        // A response must differ from the baseline, even where that is too weak to have been subtracted.
        Waveforms.AddScaled(excess, _baselineAverage, _subtractsSilence ? 0 : -1);
        double chance = _noise.ChanceOf(excess, variance + VarianceOf(_baseline));
        return _measure == ResponseMeasure.Evoked ? chance : excess[0] > 0 ? chance / 2 : 1;
    }

    private ResponseCurve Curve(double[] responses, double[] baseline, double varianceFactor)
    {
        bool fromSpread = _measure == ResponseMeasure.Evoked && _noise.IsKnown;
        return new(
            _measure, _levelsDb, responses, [.. _levels.Select(level => fromSpread ? ErrorOf(level, varianceFactor * _noise.Variance) : Size(baseline))]);
    }

    private double ErrorOf(LevelSweeps level, double sweepVariance) =>
        Math.Sqrt(sweepVariance * (level.VarianceShare + (_subtractsSilence ? _silence!.VarianceShare : 0)));

    private double Size(double[] average) => _measure == ResponseMeasure.Spikes ? average[0] : average.RootMeanSquare();
}
