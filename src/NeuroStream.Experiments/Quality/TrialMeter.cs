using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

internal sealed record GradedTrial(TrialResult Result, SignalQuality Quality, LevelGroup Level);

/// <summary>Grades each trial's window, and sums the trials up by level.</summary>
internal sealed class TrialMeter(StreamInfo stream, TrialSettings settings, IEnumerable<Marker> expectedTrials) : IStreamObserver
{
    private const int WorstKept = 200, ScoresKept = 5000;

    private readonly LevelGroups _groups = new(expectedTrials);
    private readonly SortedDictionary<LevelGroup, LevelTotals> _levels = [];
    private readonly Queue<Gap> _recentGaps = [];
    private readonly long[] _counts = new long[(int)SignalQuality.Outside + 1];
    private readonly List<TrialSummary> _worst = [];
    private readonly List<TrialSummary> _scores = [];
    private long _stride = 1;

    /// <summary>Every trial, or an even selection of a great many.</summary>
    public IReadOnlyList<TrialSummary> Scores => _scores;

    public void OnGap(Gap gap) => _recentGaps.Enqueue(gap);

    public void OnOutput(DenoiserOutput output)
    {
        double keptS = (2 * TrialTracker.LateS) + Math.Abs(settings.OffsetS) + settings.WindowS;
        while (_recentGaps.TryPeek(out var gap) && output.StartSample - gap.EndSample > keptS * stream.SampleRateHz)
        {
            _recentGaps.Dequeue();
        }
    }

    public GradedTrial Add(TrialResult result)
    {
        var trial = new GradedTrial(result, QualityOf(result), _groups.Of(result.Trial));
        _counts[(int)trial.Quality]++;
        if (!_levels.TryGetValue(trial.Level, out var level))
        {
            _levels[trial.Level] = level = new();
        }

        level.Add(trial);
        double startS = Math.Round(result.Trial.Sample / stream.SampleRateHz, 6);
        Remember(new(result.Index + 1, startS, trial.Level.Label, trial.Quality, Math.Round(result.ArtifactScore, 4)));
        return trial;
    }

    public TrialsSummary Summarise() => new()
    {
        Total = _counts.Sum(),
        Clean = _counts[(int)SignalQuality.Clean],
        Contaminated = _counts[(int)SignalQuality.Contaminated],
        Unusable = _counts[(int)SignalQuality.Unusable],
        Gap = _counts[(int)SignalQuality.Gap],
        Partial = _counts[(int)SignalQuality.Partial],
        Outside = _counts[(int)SignalQuality.Outside],
        ByLevel = [.. _levels.Select(pair => pair.Value.Summarise(pair.Key))],
        Worst = _worst,
    };

    private SignalQuality QualityOf(TrialResult result) =>
        double.IsNaN(result.ArtifactScore) ? SignalQuality.Outside
        : !result.IsComplete ? SignalQuality.Partial
        : _recentGaps.Any(gap => gap.StartSample < result.WindowEndSample && gap.EndSample > result.WindowStartSample) ? SignalQuality.Gap
        : double.IsNaN(result.MeanRateHz) ? SignalQuality.Unusable
        : result.IsContaminated ? SignalQuality.Contaminated
        : SignalQuality.Clean;

    private void Remember(TrialSummary trial)
    {
        if (trial.SignalQuality != SignalQuality.Clean)
        {
            // Those outside have no score, so they come last and cannot crowd out the rest.
            _worst.Insert(_worst.FindLastIndex(other => other.ArtifactScore.CompareTo(trial.ArtifactScore) >= 0) + 1, trial);
            if (_worst.Count > WorstKept)
            {
                _worst.RemoveAt(WorstKept);
            }
        }

        if (trial.Trial % _stride == 0)
        {
            _scores.Add(trial);
        }

        if (_scores.Count > ScoresKept)
        {
            _stride *= 2;
            _scores.RemoveAll(other => other.Trial % _stride != 0);
        }
    }

    private sealed class LevelTotals
    {
        private long _trials, _clean;
        private double _meanHz, _squares;

        public void Add(GradedTrial trial)
        {
            _trials++;
            if (trial.Quality == SignalQuality.Clean)
            {
                double rateHz = trial.Result.MeanRateHz, deviation = rateHz - _meanHz;
                _meanHz += deviation / ++_clean;
                _squares += deviation * (rateHz - _meanHz);
            }
        }

        public LevelSummary Summarise(LevelGroup group) => new(
            group.Label, group.LevelDb, _trials, _clean, _clean > 0 ? Figures.Round(_meanHz) : double.NaN,
            Figures.Round(Math.Sqrt(_squares / (_clean - 1) / _clean)));
    }
}
