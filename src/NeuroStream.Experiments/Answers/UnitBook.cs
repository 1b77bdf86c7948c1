using System.Diagnostics;
using NeuroStream.Analysis;
using NeuroStream.Pipeline;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Experiments;

/// <summary>Adds up each unit's rate in each trial, and fits its thresholds as those of the channels' mean are fitted. One thread calls it.</summary>
/// <param name="settings">How to fit.</param>
/// <param name="maxPairs">Further combinations of a unit and a stimulus are left out.</param>
internal sealed class UnitBook(ThresholdSettings settings, int maxPairs)
{
    private readonly SortedDictionary<int, Series> _units = [];
    private readonly Queue<Series> _due = [];
    private int _pairs;
    private bool _isFull;

    /// <summary>How many units have trials that their answers do not hold yet.</summary>
    public int Behind => _due.Count;

    public IEnumerable<string> Notes =>
    [
        .. _units.Values.Where(series => series.WasRestarted).Select(series =>
            $"Unit {series.Unit.Number} was merged or replaced, so its thresholds are from the trials since."),
        .. _isFull ? [$"Some units lack trials: the limit is {maxPairs} combinations of a unit and a stimulus."] : Array.Empty<string>(),
    ];

    public void Add(Stimulus stimulus, IEnumerable<UnitCount> counts)
    {
        stimulus = stimulus with { LevelDb = stimulus.LevelDb is { } db ? Stimulus.Rounded(db) : null };
        foreach (var count in counts.Where(count => count.UsableS > 0))
        {
            var series = SeriesOf(count.Unit);
            bool isNew = !series.Stimuli.Contains(stimulus);
            if (isNew && _pairs >= maxPairs)
            {
                _isFull = true;
                continue;
            }

            series.Survey.Add(stimulus, [count.RateHz]);
            series.Stimuli.Add(stimulus);
            _pairs += isNew ? 1 : 0;
            if (!series.IsDue)
            {
                series.IsDue = true;
                _due.Enqueue(series);
            }
        }
    }

    /// <summary>By number. Units are fitted in turn, and those not reached within <paramref name="time"/> keep their last answers.</summary>
    public IReadOnlyList<UnitThresholds> Estimate(TimeSpan time)
    {
        long started = Stopwatch.GetTimestamp();
        while (_due.TryDequeue(out var series))
        {
            series.Fitted = series.Survey.Estimate();
            series.IsDue = false;
            if (Stopwatch.GetElapsedTime(started) >= time)
            {
                break;
            }
        }

        return [.. _units.Values.Where(series => series.Fitted.Count > 0).Select(series => new UnitThresholds(series.Unit, series.Fitted))];
    }

    private Series SeriesOf(SortedUnit unit)
    {
        if (!_units.TryGetValue(unit.Number, out var series))
        {
            _units[unit.Number] = series = new(unit, new(settings));
        }
        else if (!unit.Continues(series.Unit))
        {
            _pairs -= series.Stimuli.Count;
            series.Stimuli.Clear();
            series.Survey = new(settings);
            series.Fitted = [];
            series.WasRestarted = true;
        }

        series.Unit = unit;
        return series;
    }

    private sealed class Series(SortedUnit unit, ThresholdSurvey survey)
    {
        public SortedUnit Unit { get; set; } = unit;

        public ThresholdSurvey Survey { get; set; } = survey;

        public HashSet<Stimulus> Stimuli { get; } = [];

        public IReadOnlyList<ConditionThreshold> Fitted { get; set; } = [];

        public bool IsDue { get; set; }

        public bool WasRestarted { get; set; }
    }
}
