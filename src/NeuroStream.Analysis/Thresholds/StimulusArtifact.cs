namespace NeuroStream.Analysis;

/// <summary>
/// What a loudspeaker's current leaves in the averages when its polarity does not alternate. Unlike a response, it can
/// start at once, keeps its shape and its timing, and grows in step with the sound pressure.
/// </summary>
internal sealed class StimulusArtifact
{
    public const string Note =
        "A stimulus artifact was subtracted: a waveform that starts too early for a nerve, or grows in step with the sound "
        + "pressure. It can hide a weak response at the loudest levels, so alternate the polarity or shield the loudspeaker.";

    /// <summary>No brainstem wave starts sooner.</summary>
    private const double EarliestResponseMs = 0.8;

    /// <summary>Further below the loudest level, an artifact is under a hundredth of its size.</summary>
    private const double RangeDb = 40;

    /// <summary>A response near its threshold also grows steeply, but not over this range.</summary>
    private const double ProvingRangeDb = 20;

    private const int Parts = 10, MostNoiseSamples = 60;

    private readonly double[] _belowLoudestDb;
    private double[] _growth;
    private double[][] _averages, _noise;

    private StimulusArtifact(double[] levelsDb, double[][] averages, IEnumerable<double[]> noise)
    {
        int first = Array.FindIndex(levelsDb, db => db >= levelsDb[^1] - RangeDb);
        _belowLoudestDb = [.. levelsDb[first..].Select(db => levelsDb[^1] - db)];
        _growth = [.. _belowLoudestDb.Select(db => Math.Pow(10, -db / 20))];
        _averages = [.. averages[first..].Select(average => average.ToArray())];
        _noise = [.. noise.Take(MostNoiseSamples).Select(sample => sample.ToArray())];
    }

    /// <summary>The artifact in each level's average; null if there is no sign of one.</summary>
    /// <param name="levelsDb">Rising.</param>
    /// <param name="averages">One for each level.</param>
    /// <param name="noise">Samples of the noise in an average.</param>
    /// <param name="times">Null if they are unknown.</param>
    public static double[][]? Find(double[] levelsDb, double[][] averages, IEnumerable<double[]> noise, SweepTimes? times)
    {
        var artifact = new StimulusArtifact(levelsDb, averages, noise);
        if (artifact._growth.Length < 3 || artifact._noise.Length == 0 || averages[0].Length < 2 * Parts
            || artifact.AtLoudest(times) is not { } loudest)
        {
            return null;
        }

        int first = levelsDb.Length - artifact._growth.Length;
        double Growth(int level) => level >= first
            ? artifact._growth[level - first]
            : artifact._growth[0] * Math.Pow(10, (levelsDb[level] - levelsDb[first]) / 20);
        return [.. levelsDb.Select((_, level) => Growth(level)).Select(growth => Array.ConvertAll(loudest, value => growth * value))];
    }

    private static Range[] Divide(int length, int parts) =>
        [.. Enumerable.Range(0, parts).Select(part => (part * length / parts)..((part + 1) * length / parts))];

    /// <summary>The fourth cosine transform, which is its own inverse.</summary>
    private static double[][] Cosines(int length) =>
    [
        .. Enumerable.Range(0, length).Select(row => Enumerable.Range(0, length)
            .Select(column => Math.Sqrt(2.0 / length) * double.CosPi((row + 0.5) * (column + 0.5) / length)).ToArray()),
    ];

    private double[]? AtLoudest(SweepTimes? times)
    {
        int length = _averages[0].Length;
        Range[] moments = Divide(length, Parts), bands = Divide(length, Math.Min(3 * Parts, length / 4));
        var early = EarlyPart(times);

        // The start of a response leaves a fixed moment as it comes later, which looks like steep growth; so a part must also be large.
        if (early is null && !moments.Append(..).Any(part => NetEnergy(part) > 0.2 * NetEnergy(..) && IsProven(part)))
        {
            return null;
        }

        double[][] cosines = Cosines(length);
        double[] Turn(double[] wave) => Array.ConvertAll(cosines, cosine => Waveforms.Dot(cosine, wave));
        double[] loudest = new double[length];
        void TakeMoments() => Waveforms.AddScaled(loudest, Take(moments.Where(IsProven)), 1);
        void TakeBands()
        {
            (_averages, _noise) = (Array.ConvertAll(_averages, Turn), Array.ConvertAll(_noise, Turn));
            Waveforms.AddScaled(loudest, Turn(Take(bands.Where(IsProven))), 1);
            (_averages, _noise) = (Array.ConvertAll(_averages, Turn), Array.ConvertAll(_noise, Turn));
        }

        // A click is told from the response by its time and a tone by its frequency. The wrong way first would take response with it.
        static double Focus(double[] wave, Range[] parts) => parts.Sum(part => Math.Pow(Waveforms.Energy(wave.AsSpan(part)), 2));
        Action[] steps = Focus(_averages[^1], moments) > Focus(Turn(_averages[^1]), bands) ? [TakeMoments, TakeBands] : [TakeBands, TakeMoments];
        Array.ForEach(steps, step => step());
        Waveforms.AddScaled(loudest, Take(early is { } part ? [part] : []), 1);
        Waveforms.AddScaled(loudest, Take(GrowsAsArtifact(..) ? [Range.All] : []), 1);
        return loudest;
    }

    /// <summary>The time before any response can begin, if it holds an artifact.</summary>
    private Range? EarlyPart(SweepTimes? times)
    {
        int length = _averages[0].Length;
        int IndexOf(double ms) => times is { } known ? (int)Math.Clamp(Math.Ceiling((ms - known.StartMs) / known.StepMs), 0, length) : 0;
        int from = IndexOf(0), to = IndexOf(EarliestResponseMs);
        if (to - from < 4 || 2 * to > length || NetEnergy(from..to) < 4 * NoiseEnergy(from..to))
        {
            return null;
        }

        double early = NetEnergy(from..to), later = NetEnergy(to..);
        if (GrowsAsArtifact(from..to))
        {
            // The band-pass smears the first wave backwards, but leaves it far larger than its smear.
            double largest = Enumerable.Range(to, length - to - (to - from) + 1).Max(start => NetEnergy(start..(start + to - from)));
            return early > 0.4 * largest ? from..to : null;
        }

        if (early < 2 * later)
        {
            return null;
        }

        // Behind an attenuator an artifact need not follow the sound pressure, so one that is plainly early gives its own growth.
        _growth = [.. _averages[..^1].Select(average => Waveforms.Dot(average.AsSpan(from..to), _averages[^1].AsSpan(from..to)) / early), 1];
        return from..to;
    }

    private bool IsProven(Range part)
    {
        if (NetEnergy(part) < 3 * NoiseEnergy(part))
        {
            return false;
        }

        var (sizes, error) = Sizes(part);
        int proving = Array.FindLastIndex(_belowLoudestDb, db => db >= ProvingRangeDb);
        return proving >= 0 && Math.Min(sizes[proving], _growth[proving]) > 2.5 * error && GrowsAsArtifact(part);
    }

    /// <summary>Whether one waveform, scaled as the artifact grows, leaves nothing but noise.</summary>
    private bool GrowsAsArtifact(Range part)
    {
        double[] shape = Shape(part);
        int others = _growth.Length - 1;
        double explained = Waveforms.Energy(shape) * Waveforms.Energy(_growth);
        double left = _averages.Sum(average => Waveforms.Energy(average.AsSpan(part))) - explained;
        if (left > (others * NoiseEnergy(part) * (1 + (3 / Math.Sqrt(others)))) + (0.005 * explained))
        {
            return false;
        }

        if (NetEnergy(part) < 0.5 * NoiseEnergy(part))
        {
            return true;
        }

        var (sizes, error) = Sizes(part);
        double Miss(int level) => (sizes[level] - _growth[level]) / double.Hypot(error * double.Hypot(1, _growth[level]), 0.05 * _growth[level]);
        return Enumerable.Range(0, others).Sum(level => Math.Pow(Miss(level), 2)) <= others + (3 * Math.Sqrt(2 * others));
    }

    /// <summary>The artifact in these parts, at the loudest level's size. They are then left out of every later test.</summary>
    private double[] Take(IEnumerable<Range> parts)
    {
        double[] loudest = new double[_averages[0].Length];
        foreach (var part in parts)
        {
            Shape(part).CopyTo(loudest.AsSpan(part));
            Array.ForEach([.. _averages, .. _noise], wave => wave.AsSpan(part).Clear());
        }

        return loudest;
    }

    private double[] Shape(Range part)
    {
        double[] shape = new double[_averages[0].AsSpan(part).Length];
        for (int level = 0; level < _growth.Length; level++)
        {
            Waveforms.AddScaled(shape, _averages[level].AsSpan(part), _growth[level] / Waveforms.Energy(_growth));
        }

        return shape;
    }

    /// <summary>How much of the loudest level's waveform each level holds, and the standard error of that.</summary>
    private (double[] Sizes, double Error) Sizes(Range part)
    {
        double[] loudest = _averages[^1][part];
        double Size(double[] wave) => Waveforms.Dot(loudest, wave.AsSpan(part)) / NetEnergy(part);
        double leastVariance = NoiseEnergy(part) / loudest.Length / NetEnergy(part);
        return (Array.ConvertAll(_averages, Size), Math.Sqrt(Math.Max(leastVariance, _noise.Average(sample => Math.Pow(Size(sample), 2)))));
    }

    private double NoiseEnergy(Range part) => _noise.Average(sample => Waveforms.Energy(sample.AsSpan(part))) + 1e-200;

    private double NetEnergy(Range part) => Waveforms.Energy(_averages[^1].AsSpan(part)) - NoiseEnergy(part);
}
