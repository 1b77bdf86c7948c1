using NeuroStream.Analysis;
using NeuroStream.Experiments;

namespace NeuroStream.Server;

/// <summary>Answers as they go on the wire.</summary>
internal static class AnswerMessages
{
    public static V1.StreamAnswersResponse Of(Answers answers, double targetDb) => new()
    {
        Trials = answers.Trials,
        LastTrialSample = answers.LastTrialSample,
        Conditions = { answers.Conditions.Select(condition => Of(condition, answers, targetDb)) },
        TargetIntervalDb = targetDb,
        EvokedCanStop = answers.CanStop(ResponseMeasure.Evoked, targetDb),
        SpikesCanStop = answers.CanStop(ResponseMeasure.Spikes, targetDb),
        Ffr = answers.Ffr is { } ffr ? Of(ffr) : null,
        Notes = { answers.Notes },
        Units = { answers.Units.SelectMany(unit => unit.Conditions, (unit, found) => Of(unit, found, targetDb)) },
        UnitsBehind = answers.UnitsBehind,
    };

    private static V1.UnitAnswer Of(UnitThresholds unit, ConditionThreshold found, double targetDb) => new V1.UnitAnswer
    {
        Unit = unit.Unit.Number,
        Single = unit.Unit.IsSingle,
        Masker = found.Condition.Masker,
        Spikes = Of(found.Result, targetDb),
    }.With(found.Condition.FrequencyHz, (message, hz) => message.FrequencyHz = hz);

    private static V1.ConditionAnswer Of(ConditionAnswers condition, Answers answers, double targetDb) => new V1.ConditionAnswer
    {
        Masker = condition.Condition.Masker,
        Evoked = condition.Evoked is { } evoked ? Of(evoked, targetDb) : null,
        Spikes = condition.Spikes is { } spikes ? Of(spikes, targetDb) : null,
        Psths = { condition.Psths.Select(psth => Trace(psth.LevelDb, psth.Trials, 1000 * answers.PsthStartS, 1000 * answers.PsthBinS, psth.RatesHz)) },
        EvokedAverages =
        {
            (condition.Evoked?.Levels ?? [])
                .Select(level => Trace(level.LevelDb, level.Trials, answers.EvokedStartMs, answers.EvokedStepMs, level.Average)),
        },
    }.With(condition.Condition.FrequencyHz, (message, hz) => message.FrequencyHz = hz);

    private static V1.ThresholdAnswer Of(ThresholdResult result, double targetDb) => new V1.ThresholdAnswer
    {
        Status = result.Outcome switch
        {
            ThresholdOutcome.Found => V1.ThresholdStatus.Found,
            ThresholdOutcome.NoResponse => V1.ThresholdStatus.NoResponse,
            ThresholdOutcome.BelowLevels => V1.ThresholdStatus.BelowLevels,
            _ => V1.ThresholdStatus.TooFewTrials,
        },
        Summary = result.Summary,
        NarrowEnough = Answers.IsNarrowEnough(result, targetDb),
        Levels = { result.Levels.Select((level, index) => Of(level, result).With(result.EvidenceAt(index), (message, z) => message.EvidenceZ = z)) },
        Method = result.Method == ThresholdMethod.Waveform ? V1.ThresholdMethod.Waveform : V1.ThresholdMethod.Knee,
        Notes = { result.Notes },
    }
        .With(result.ThresholdDb, (message, db) => message.ThresholdDb = db)
        .With(result.KneeDb, (message, db) => message.KneeDb = db)
        .With(result.CiLowDb, (message, db) => message.CiLowDb = db)
        .With(result.CiHighDb, (message, db) => message.CiHighDb = db)
        .With(result.Noise, (message, noise) => message.Noise = noise);

    private static V1.LevelPoint Of(LevelResponse level, ThresholdResult result) =>
        new V1.LevelPoint { LevelDb = level.LevelDb, Trials = level.Trials, Response = level.Response }
            .With(level.StandardError, (message, error) => message.StandardError = error)
            .With(result.Fit is null ? null : result.Expected(level.LevelDb), (message, fitted) => message.Fitted = fitted);

    private static V1.FfrAnswer Of(FfrAnswer ffr)
    {
        var message = new V1.FfrAnswer { PositiveTrials = ffr.PositiveTrials, NegativeTrials = ffr.NegativeTrials, Summary = ffr.Summary };
        if (ffr.Result is { } result)
        {
            message.Present = result.IsPresent;
            message.LagMs = result.LagMs;
            message.Srcc.AddRange(result.Windows.Select(window => window.Srcc));
            message.Warnings.AddRange(result.Warnings);
            message.Average = Trace(null, ffr.PositiveTrials + ffr.NegativeTrials, ffr.StartMs, 1000 / ffr.RateHz, ffr.AverageUv);
        }

        return message.With(ffr.Result?.SnrDb, (message, db) => message.SnrDb = db);
    }

    private static V1.LevelTrace Trace(double? levelDb, long trials, double startMs, double stepMs, IEnumerable<double> values) =>
        new V1.LevelTrace { Trials = trials, StartMs = startMs, StepMs = stepMs, Values = { values.Select(value => (float)value) } }
            .With(levelDb, (message, db) => message.LevelDb = db);

    /// <summary>An optional field is left absent for a number that is not known.</summary>
    private static T With<T>(this T message, double? value, Action<T, double> set)
    {
        if (value is { } known && double.IsFinite(known))
        {
            set(message, known);
        }

        return message;
    }
}
