using MathNet.Numerics.Statistics;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>One session's rates and z-scores by masker, level and channel.</summary>
internal sealed class SessionRates
{
    private readonly NeurometricSession _session;
    private readonly NeurometricSettings _settings;
    private readonly bool[] _works;

    public SessionRates(NeurometricSession session, NeurometricSettings settings)
    {
        (_session, _settings) = (session, settings);
        if (!session.Trials.Any(trial => trial.LevelDb is not null))
        {
            throw new InputException($"{session.Name}: no go trial has a level; give each one a level (TMR) in dB.");
        }

        int channels = session.Trials.Max(trial => trial.RatesHz.Count), rated = session.Trials.Count(trial => trial.RatesHz.Count > 0);
        if (session.Trials.Any(trial => (trial.RatesHz.Count > 0 && trial.RatesHz.Count != channels) || !double.IsFinite(trial.LevelDb ?? 0)))
        {
            throw new InputException($"{session.Name}: every trial needs a finite level, or none, and a rate for each of the {channels} channels.");
        }

        // A channel that was out for most of the session, or never fired, would only dilute the others.
        _works =
        [
            .. Enumerable.Range(0, channels).Select(
                channel => Rates(session.Trials, channel) is var rates && 2 * rates.Length > rated && rates.Max() > 0),
        ];
        if (!_works.Contains(true) && (channels > 0 || session.Trials.All(trial => trial.Responded is null)))
        {
            throw new InputException($"{session.Name}: no channel has spikes in most trials' windows; check the trial times and the profile.");
        }
    }

    public List<string> Notes { get; } = [];

    public IReadOnlyList<int> LeftOutChannels => [.. Enumerable.Range(0, _works.Length).Where(channel => !_works[channel])];

    public MaskerResult Analyse(string masker)
    {
        // A no-go trial that names no masker serves them all.
        var noGo = _session.Trials.Where(trial => trial.LevelDb is null).ToLookup(trial => trial.Masker);
        NeurometricTrial[] silent = [.. noGo[noGo.Contains(masker) ? masker : ""]];
        NeurometricTrial[] trials = [.. silent, .. _session.Trials.Where(trial => trial.LevelDb is not null && trial.Masker == masker)];
        if (_settings.Baseline == RateBaseline.NoGo && silent.Length < 2 && _works.Length > 0)
        {
            string under = masker.Length > 0 ? $" under {masker}" : "";
            Notes.Add($"{_session.Name}: there are fewer than two no-go trials{under}, so z-scores are taken against all trials.");
        }

        bool usesNoGo = _settings.Baseline == RateBaseline.NoGo && silent.Length >= 2;
        var levels = Levels(trials, usesNoGo);
        var behaviour = Psychometric.Of(trials, _settings.DPrimeCriterion);
        if (_works.Length == 0)
        {
            return new(masker, levels, new(ThresholdOutcome.TooFewTrials, null, "no recording"), behaviour);
        }

        var threshold = Crossing(levels).Tested(LevelEffect.ChanceOf(Scores(trials)));
        if (threshold.Db is not null)
        {
            threshold = threshold.With(CrossingInterval.Of(trials, drawn => Crossing(Levels(drawn, usesNoGo))));
        }

        return new(masker, levels, threshold, behaviour);
    }

    private static double[] Rates(IEnumerable<NeurometricTrial> trials, int channel) =>
        [.. trials.Where(trial => trial.RatesHz.Count > 0).Select(trial => trial.RatesHz[channel]).Where(double.IsFinite)];

    private CriterionCrossing Crossing(LevelRates[] levels) =>
        CriterionCrossing.Of(levels.Where(level => level.LevelDb is not null).Select(level => (level.LevelDb!.Value, level.Z)), _settings.ZCriterion);

    private (double Mean, double Sd)[] Baselines(NeurometricTrial[] trials) =>
        [.. _works.Select((_, channel) => Rates(trials, channel).MeanStandardDeviation())];

    private LevelRates[] Levels(NeurometricTrial[] trials, bool usesNoGo)
    {
        var baselines = Baselines([.. trials.Where(trial => !usesNoGo || trial.LevelDb is null)]);
        return [.. trials.GroupBy(trial => trial.LevelDb).OrderBy(level => level.Key).Select(level => Level(level.Key, [.. level], baselines))];
    }

    /// <summary>Each trial's mean z over the channels. It is taken against all trials, so that shuffling the levels leaves it as it is.</summary>
    private IEnumerable<(double? LevelDb, double Score)> Scores(NeurometricTrial[] trials)
    {
        var baselines = Baselines(trials);
        return trials.Select(trial => (trial.LevelDb, Level(trial.LevelDb, [trial], baselines).Z));
    }

    private LevelRates Level(double? levelDb, NeurometricTrial[] trials, (double Mean, double Sd)[] baselines)
    {
        double[] rates = [.. _works.Select((works, channel) => works ? Rates(trials, channel).Mean() : double.NaN)];
        double[] z = [.. rates.Zip(baselines, (rate, baseline) => baseline.Sd > 1e-9 ? (rate - baseline.Mean) / baseline.Sd : double.NaN)];
        return new(
            levelDb, trials.Count(trial => trial.RatesHz.Count > 0), rates.Where(double.IsFinite).Mean(), z.Where(double.IsFinite).Mean(), rates, z);
    }
}
