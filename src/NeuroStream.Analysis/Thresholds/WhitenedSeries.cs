using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>A level series of single sweeps, with its noise whitened and with what is no response taken out.</summary>
internal sealed class WhitenedSeries
{
    /// <summary>Longer sweeps are thinned, which bounds the work. A response has nothing that fast.</summary>
    private const int MostValues = 512;
    private const int FewestValues = 8;
    private const int EnoughNoiseSamples = 180;

    /// <summary>Brainstem waves come up to this much later for each decibel less. Slower ones are allowed the same share of their window.</summary>
    private const double DelayMsPerDb = 0.04, BrainstemWindowMs = 10, LongestBrainstemWindowMs = 30;

    private readonly double[] _levelsDb;
    private readonly double[] _noiseEnergies;
    private readonly double[][] _noise;
    private readonly double _delayPerDb;
    private readonly int _seed;
    private readonly SweepGroups[] _levels;

    /// <summary>What a response must differ from: the silent trials, or a lowest level that holds only what all levels share.</summary>
    private readonly SweepGroups? _baseline;
    private readonly bool _baselineHoldsWaveform;

    private WhitenedSeries(double[] levelsDb, LevelSweeps[] levels, LevelSweeps? silence, ThresholdSettings settings)
    {
        _levelsDb = levelsDb;
        _seed = settings.Seed;
        int thinning = (levels[0].Length + MostValues - 1) / MostValues;
        var times = settings.Times is { } known ? known with { StepMs = known.StepMs * thinning } : (SweepTimes?)null;
        SweepGroups Prepare(LevelSweeps level) => level.Groups().Map(mean => Waveforms.WithoutMean(Thin(mean, thinning)));
        SweepGroups[] plain = Array.ConvertAll(levels, Prepare);

        // The softest levels give the noise, since at loud ones a response that varies from trial to trial would count as noise.
        double[][] noise = [.. plain.SelectMany(level => Normalised(level.Noise())).Take(EnoughNoiseSamples)];
        var whitener = new NoiseWhitener(noise);
        _noise = Normalised(Array.ConvertAll(noise, whitener.Apply));
        _levels = Array.ConvertAll(plain, level => level.Map(whitener.Apply));
        _noiseEnergies = NoiseEnergies(_levels, levels);

        int length = noise[0].Length;
        bool isBrainstem = times?.StepMs * length <= LongestBrainstemWindowMs;
        _delayPerDb = isBrainstem ? DelayMsPerDb / times!.Value.StepMs : DelayMsPerDb / BrainstemWindowMs * length;
        if (silence?.GroupCount >= SweepGroups.Fewest)
        {
            _baseline = Prepare(silence).Map(whitener.Apply);
            _baselineHoldsWaveform = SignFlipTest.ChanceOf([_baseline], _seed) <= ThresholdSearch.ResponseAlpha;
        }
        else if (AllLevelsShareWaveform())
        {
            _baseline = _levels[0];
            _baselineHoldsWaveform = true;
            Notes.Add("A waveform that does not grow with level, such as hum or a trigger locked to the trials, is not taken for a "
                + "response: the lowest level stands in for silence. Include silent trials to be sure.");
        }

        if (!levels[^1].Alternates)
        {
            RemoveArtifact(times);
        }
    }

    public List<string> Notes { get; } = [];

    /// <summary>Whether every level holds one waveform, which may as well be hum as a response that has stopped growing.</summary>
    public bool LevelsShareWaveform => ReferenceEquals(_baseline, _levels[0]);

    /// <summary>Null unless most levels have enough sweeps, and those have enough values, to show a waveform and its noise.</summary>
    public static WhitenedSeries? Of(double[] levelsDb, LevelSweeps[] levels, LevelSweeps? silence, ThresholdSettings settings) =>
        settings.Measure == ResponseMeasure.Evoked && levels[0].Length >= FewestValues
        && 2 * levels.Count(level => level.GroupCount >= SweepGroups.Fewest) > levels.Length
            ? new(levelsDb, levels, silence, settings)
            : null;

    /// <summary>The chance that noise alone looks as much like a response.</summary>
    public double ResponseP() => SignFlipTest.ChanceOf(
        _baseline is null ? _levels : [.. _levels.Where(level => !ReferenceEquals(level, _baseline)).Select(level => level.Less(_baseline))],
        _seed);

    /// <summary>By rising level.</summary>
    public LevelMatch[] Follow()
    {
        var follower = new WaveformFollower(_noise, _delayPerDb);
        double[][] averages = Array.ConvertAll(_levels, level => level.Average());
        if (_baseline is null || !_baselineHoldsWaveform)
        {
            return follower.Follow([.. averages.Select((average, i) => new FollowedLevel(_levelsDb[i], average, average, _noiseEnergies[i]))]);
        }

        // One baseline taken from every level would put the same noise in all, and that would be followed. So the template gets the other half.
        double[] even = _baseline.AverageOf(group => group % 2 == 0), odd = _baseline.AverageOf(group => group % 2 == 1);
        double added = 2 * _baseline.Noise().Average(sample => Waveforms.Energy(sample));
        var matches = follower.Follow([.. averages.Select((average, i) =>
            new FollowedLevel(_levelsDb[i], Waveforms.Less(average, even), Waveforms.Less(average, odd), _noiseEnergies[i] + added))]);
        matches[0] = LevelsShareWaveform ? matches[0] with { Z = 0 } : matches[0];
        return matches;
    }

    private static double[] Thin(double[] values, int step) => step == 1 ? values : [.. values.Chunk(step).Select(chunk => chunk.Average())];

    private static double[][] Normalised(double[][] noise)
    {
        double size = Math.Sqrt(noise.Sum(sample => Waveforms.Energy(sample)) / noise.Length) + 1e-200;
        return Array.ConvertAll(noise, sample => Array.ConvertAll(sample, value => value / size));
    }

    /// <summary>A level that is noisier than the rest is judged by its own noise; one with too few sweeps for that, by the others'.</summary>
    private static double[] NoiseEnergies(SweepGroups[] groups, LevelSweeps[] levels)
    {
        double[] own = [.. groups.Select(level => level.Noise().Select(sample => Waveforms.Energy(sample)).DefaultIfEmpty().Average())];
        double ofOneSweep = Enumerable.Range(0, own.Length).Where(i => groups[i].Count >= SweepGroups.Fewest)
            .Select(i => own[i] / levels[i].VarianceShare).Median();
        return [.. own.Select((energy, i) => groups[i].Count >= SweepGroups.Fewest ? energy : Math.Max(energy, ofOneSweep * levels[i].VarianceShare))];
    }

    /// <summary>A response grows and moves with level. What most levels hold at the very size and time of the lowest is something else.</summary>
    private bool AllLevelsShareWaveform()
    {
        const double Tolerance = 0.25, LeastSpanDb = 30, MostDifference = 1.5, Most = 0.8;
        if (_levelsDb[^1] - _levelsDb[0] < LeastSpanDb || _levels.Length < 4 || _levels[0].Count < SweepGroups.Fewest)
        {
            return false;
        }

        // The second level is the yardstick, so that the lowest level's own noise does not count towards its size.
        double[][] averages = Array.ConvertAll(_levels, level => level.Average());
        double Error(int level) =>
            Math.Sqrt(_noiseEnergies[1] * _noise.Average(sample => Math.Pow(Waveforms.Dot(sample, averages[level]), 2)));
        double Size(int level) => Waveforms.Dot(averages[level], averages[1]);
        bool IsLikeLowest(int level) =>
            Waveforms.Energy(Waveforms.Less(averages[level], averages[0])) <= MostDifference * (_noiseEnergies[level] + _noiseEnergies[0]);

        double shared = (Size(0) + Size(2)) / 2;
        int holding = Enumerable.Range(2, _levels.Length - 2)
            .Count(level => Math.Abs(Size(level) - shared) <= double.Hypot(Tolerance * shared, 2.5 * Error(level)));
        bool grows = Size(2) - Size(0) > Math.Max(Tolerance * Size(0), 2 * Error(0));
        return shared > OnsetFit.FaintZ * Error(0) && !grows && IsLikeLowest(1) && IsLikeLowest(2) && holding >= Most * (_levels.Length - 2);
    }

    private void RemoveArtifact(SweepTimes? times)
    {
        double[]? locked = _baselineHoldsWaveform ? _baseline?.Average() : null;
        double[][] averages = Array.ConvertAll(_levels, level => locked is null ? level.Average() : Waveforms.Less(level.Average(), locked));
        double size = Math.Sqrt(_noiseEnergies.Median() * (locked is null ? 1 : 2));
        var noise = _noise.Select(sample => Array.ConvertAll(sample, value => value * size));
        if (StimulusArtifact.Find(_levelsDb, averages, noise, times) is not { } artifacts)
        {
            return;
        }

        Notes.Add(StimulusArtifact.Note);
        foreach (var (level, artifact) in _levels.Zip(artifacts))
        {
            Array.ForEach(level.Means, mean => Waveforms.AddScaled(mean, artifact, -1));
        }
    }
}
