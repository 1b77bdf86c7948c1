using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Adds up trials and fits them. Memory grows with the number of different stimuli, not of trials. One thread calls it.</summary>
internal sealed class AnswerBook(AnswerPlan plan)
{
    private readonly ThresholdSurvey _evoked = new(plan.Settings.Threshold with { Measure = ResponseMeasure.Evoked, Filter = plan.Filter });
    private readonly ThresholdSurvey _spikes = new(plan.Settings.Threshold with { Measure = ResponseMeasure.Spikes });
    private readonly Dictionary<(StimulusCondition Condition, double? LevelDb), Psth> _psths = [];
    private readonly RunningFfr? _ffr = plan.FfrDetector is null ? null : new(plan.FfrDetector, plan.FfrLeadFrames);
    private readonly SortedDictionary<string, long> _leftOut = new(StringComparer.Ordinal);
    private readonly PolarityLabels _polarities = new();
    private long _trials, _lastSample;

    /// <summary>Trials of further combinations of masker, frequency and level are left out.</summary>
    public int MaxStimuli { get; init; } = int.MaxValue;

    /// <summary>The same for combinations of a unit and a stimulus.</summary>
    public int MaxUnitStimuli { get; init; } = int.MaxValue;

    /// <summary>How long one estimate may spend on units. The rest wait for the next.</summary>
    public TimeSpan UnitTime { get; init; } = TimeSpan.MaxValue;

    private UnitBook Units => field ??= new(plan.Settings.Threshold with { Measure = ResponseMeasure.Spikes, VariesRepetitions = false }, MaxUnitStimuli);

    /// <exception cref="InputException">There are too many levels or conditions. The book stays usable.</exception>
    public void Add(CollectedTrial trial)
    {
        _trials++;
        _lastSample = trial.Marker.Sample;
        if (plan.Settings.DropContaminated && Contamination.IsLabelledOrScored(trial.Marker, trial.Result))
        {
            LeaveOut("contaminated");
            return;
        }

        _ffr?.Add(trial.Marker, trial.Piece.AsSpan(plan.FfrPart));
        var stimulus = Stimulus.Of(trial.Marker);
        if (PsthOf(stimulus ?? new(new("", null), null)) is not { } psth)
        {
            LeaveOut($"beyond the limit of {MaxStimuli} different stimuli");
            return;
        }

        double? rateHz = plan.Settings.OnlyMeasure == ResponseMeasure.Evoked ? null : AddSpikes(trial, psth);
        if (stimulus is not { } known)
        {
            LeaveOut("no level, and not marked as no-go");
            return;
        }

        if (rateHz is { } rate)
        {
            _spikes.Add(known, [rate]);
            Units.Add(known, trial.Result!.Units.Where(count => plan.Settings.Channels is null || plan.Channels.Contains(count.Unit.MainChannel)));
        }

        if (plan.Settings.OnlyMeasure != ResponseMeasure.Spikes && Sweep(trial) is { } sweep)
        {
            _evoked.Add(known, sweep, known.LevelDb is null ? 0 : _polarities.AddAndGroup(trial.Marker));
        }
    }

    public void LeaveOut(string reason, long trials = 1) => _leftOut[reason] = _leftOut.GetValueOrDefault(reason) + trials;

    public Answers Estimate()
    {
        var evoked = _evoked.Estimate().ToDictionary(fit => fit.Condition, fit => fit.Result);
        var spikes = _spikes.Estimate().ToDictionary(fit => fit.Condition, fit => fit.Result);
        var conditions = _psths
            .OrderBy(pair => pair.Key.Condition.Masker, StringComparer.Ordinal)
            .ThenBy(pair => pair.Key.Condition.FrequencyHz).ThenBy(pair => pair.Key.LevelDb)
            .GroupBy(pair => pair.Key.Condition, pair => new LevelPsth(pair.Key.LevelDb, pair.Value.Trials, pair.Value.RatesHz()))
            .Select(psths => new ConditionAnswers(psths.Key, evoked.GetValueOrDefault(psths.Key), spikes.GetValueOrDefault(psths.Key), [.. psths]));
        return new()
        {
            Trials = _trials,
            LastTrialSample = _lastSample,
            Conditions = [.. conditions],
            Units = Units.Estimate(UnitTime),
            UnitsBehind = Units.Behind,
            EvokedStartMs = plan.Filter.StartMs,
            EvokedStepMs = plan.Filter.StepMs,
            PsthStartS = plan.PsthStartS,
            PsthBinS = plan.PsthBinS,
            Ffr = _ffr?.Detect(),
            Notes = [.. _leftOut.Select(pair => $"{Wording.Count(pair.Value, "trial")} left out: {pair.Key}."), .. _ffr?.Notes ?? [], .. Units.Notes],
        };
    }

    private Psth? PsthOf(Stimulus stimulus)
    {
        var key = (stimulus.Condition, stimulus.LevelDb is { } db ? Stimulus.Rounded(db) : (double?)null);
        if (!_psths.TryGetValue(key, out var psth) && _psths.Count < MaxStimuli)
        {
            _psths[key] = psth = new(plan.PsthStartS, plan.PsthBinS, plan.PsthBins);
        }

        return psth;
    }

    /// <returns>The mean rate of the channels used; null if they could not detect spikes.</returns>
    private double? AddSpikes(CollectedTrial trial, Psth psth)
    {
        var channels = plan.Settings.Channels is null ? Enumerable.Range(0, plan.Stream.ChannelCount) : plan.Channels;
        if (trial.Result is not { IsComplete: true } result || channels.Sum(channel => result.UsableS[channel]) is not (> 0 and var usableS))
        {
            LeaveOut("no usable signal in the spike window");
            return null;
        }

        psth.Add(trial.SpikeTimesS, usableS * plan.Stream.SampleRateHz / (result.WindowEndSample - result.WindowStartSample));
        return channels.Sum(channel => result.SpikeCounts[channel]) / usableS;
    }

    private double[]? Sweep(CollectedTrial trial)
    {
        var piece = trial.Piece.AsSpan(plan.EvokedPart);
        bool isWhole = !piece.Slice(plan.Filter.SettlingFrames, plan.Filter.Frames).Contains(double.NaN);
        double[]? sweep = isWhole ? plan.Filter.PrepareFromRecording(piece) : null;
        if (sweep is null)
        {
            LeaveOut(isWhole ? $"the sweep reached {plan.Settings.RejectUv} µV" : "signal missing, flat or saturated in the evoked window");
        }

        return sweep;
    }
}
