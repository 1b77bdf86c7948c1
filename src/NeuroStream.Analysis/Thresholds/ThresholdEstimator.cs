using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>
/// Finds a sensory threshold by the <see cref="ThresholdSettings.Method"/> of its settings. Add sweeps in any order of level and ask for
/// an estimate at any time; memory does not grow with their number. One thread calls it.
/// </summary>
public sealed class ThresholdEstimator
{
    internal const int MaxLevels = 128;

    private readonly SortedDictionary<double, LevelSweeps> _levels = [];
    private readonly ThresholdSettings _settings;
    private int _length;

    /// <exception cref="InputException">A setting is out of range.</exception>
    public ThresholdEstimator(ThresholdSettings? settings = null)
    {
        _settings = settings ?? new();
        _settings.Check();
        _length = _settings.Measure == ResponseMeasure.Spikes ? 1 : 0;
    }

    internal LevelSweeps? Silence { get; private set; }

    internal bool HasLevels => _levels.Count > 0;

    /// <summary>Adds one trial.</summary>
    /// <param name="levelDb">Null for a silent or no-go trial.</param>
    /// <param name="sweep">The filtered response window in microvolts, or a single spike rate.</param>
    /// <param name="polarity">Positive or negative where the stimulus alternates.</param>
    /// <exception cref="InputException">The sweep differs in length from the others, a value is not finite, or there are over 128 levels.</exception>
    public void Add(double? levelDb, ReadOnlySpan<double> sweep, int polarity = 0)
    {
        Check(levelDb, sweep);
        _length = sweep.Length;
        if (levelDb is not { } db)
        {
            (Silence ??= new(_length)).Add(sweep, 0);
            return;
        }

        db = Stimulus.Rounded(db);
        if (!_levels.TryGetValue(db, out var level))
        {
            _levels[db] = level = _levels.Count < MaxLevels
                ? new(_length)
                : throw new InputException($"There are more than {MaxLevels} different levels; round them to the steps that were meant.");
        }

        level.Add(sweep, _settings.Measure == ResponseMeasure.Evoked ? Math.Sign(polarity) : 0);
    }

    /// <summary>The threshold from all the trials so far. The same trials and settings always give the same result.</summary>
    public ThresholdResult Estimate() => Estimate(Silence);

    internal ThresholdResult Estimate(LevelSweeps? silence)
    {
        double[] levelsDb = [.. _levels.Keys];
        LevelSweeps[] levels = [.. _levels.Values];
        var result = ThresholdSearch.Run(levelsDb, levels, silence, _settings);
        return _settings.VariesRepetitions && levels.Length >= ThresholdSearch.LeastLevels
            ? result with { ByRepetitions = RepetitionCurve.Of(levelsDb, levels, silence, _settings, result) }
            : result;
    }

    private void Check(double? levelDb, ReadOnlySpan<double> sweep)
    {
        if (sweep.IsEmpty || (_length != 0 && sweep.Length != _length))
        {
            throw new InputException($"A sweep has {sweep.Length} values where {Math.Max(1, _length)} are expected; give every trial the same window.");
        }

        bool usable = Math.Abs(levelDb ?? 0) < 1e9;
        foreach (double value in sweep)
        {
            usable &= Math.Abs(value) < 1e30;
        }

        if (!usable)
        {
            throw new InputException("A sweep or its level is not a finite number of a possible size; leave that trial out.");
        }
    }
}
