using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>Decides whether a level series has a threshold, fits it, and puts the answer into words.</summary>
internal static class ThresholdSearch
{
    public const int LeastLevels = 3;
    public const double ResponseAlpha = 0.01;

    public static ThresholdResult Run(double[] levelsDb, LevelSweeps[] levels, LevelSweeps? silence, ThresholdSettings settings)
    {
        List<string> notes = [];
        bool isEvoked = settings.Measure == ResponseMeasure.Evoked && levels.Length >= LeastLevels;
        levels = isEvoked ? RecordScreen.WithoutNoisyRepeats(levelsDb, levels, notes) : levels;
        var series = new LevelSeries(settings.Measure, levelsDb, levels, silence, settings.Times);
        var result = new ThresholdResult { Measure = settings.Measure, Levels = series.Responses, SilentTrials = series.SilentTrials };
        if (levels.Length < LeastLevels)
        {
            string summary = $"too few levels for a fit: {levels.Length} of the {LeastLevels} needed";
            return result with { Outcome = ThresholdOutcome.TooFewTrials, Summary = summary };
        }

        var sweeps = WhitenedSeries.Of(levelsDb, levels, silence, settings);
        int[] spoiled = [.. Enumerable.Range(0, levels.Length).Where(level => sweeps is null && RecordScreen.IsSpoiled(levels, level))];
        if (spoiled.Length > 0 && levels.Length - spoiled.Length >= LeastLevels)
        {
            T[] Kept<T>(T[] all) => [.. all.Where((_, level) => !spoiled.Contains(level))];
            series = new(settings.Measure, Kept(levelsDb), Kept(levels), silence, settings.Times);
            notes.AddRange(spoiled.Select(level =>
                $"The record at {levelsDb[level]} dB is far larger than its neighbours, and is left out of the fit."));
        }

        string?[] assumed =
        [
            series.NoiseNote,
            series.CanTestResponse ? null : "There are too few repeats for a test, so a response is whatever passes twice the noise.",
            series.HadArtifact ? StimulusArtifact.Note : null,
        ];
        notes.AddRange(assumed.OfType<string>());
        bool hasResponse = sweeps is not null ? sweeps.ResponseP() <= ResponseAlpha : series.HasResponse(ResponseAlpha);
        if (!hasResponse && !series.CanTestResponse && series.Responses[^1].Response > 2 * series.Curve().Noise[^1])
        {
            notes.Add("The loudest record is large but unlike the next, so it may be noise; repeat it.");
        }

        // The knee takes whatever differs from silence for a response.
        bool hasKnee = hasResponse || sweeps?.LevelsShareWaveform == true;
        var knee = FitKnee(result with { SeriesNotes = notes, Notes = notes }, series, hasKnee, settings);
        if (settings.Method == ThresholdMethod.Knee || !isEvoked)
        {
            return knee;
        }

        string tooFew = $"Following the waveform takes {SweepGroups.Fewest} sweeps of each polarity at most levels, so the threshold is the knee.";
        return sweeps is not null
            ? WaveformSearch.Run(sweeps, hasResponse, knee, settings)
            : knee with { Notes = levels.Sum(level => level.Count) > 3 * levels.Length ? [.. knee.Notes, tooFew] : knee.Notes };
    }

    public static ThresholdResult NoResponse(ThresholdResult result) =>
        result with { Outcome = ThresholdOutcome.NoResponse, Summary = $"no response at any level up to {result.Levels[^1].LevelDb} dB" };

    public static ThresholdResult BelowLevels(ThresholdResult result) =>
        result with { Outcome = ThresholdOutcome.BelowLevels, Summary = $"threshold below the lowest level tried ({result.Levels[0].LevelDb} dB)" };

    /// <summary>The threshold as a finding, unless its interval is so wide that the experiment has not narrowed it down at all.</summary>
    public static ThresholdResult Found(ThresholdResult result, double db, (double Low, double High)? interval, ThresholdSettings settings)
    {
        double lowest = result.Levels[0].LevelDb, highest = result.Levels[^1].LevelDb;
        string range = interval is var (low, high) ? $"{100 * settings.Confidence:0.#} % interval {low:F1} to {high:F1}" : "";
        if (interval?.High - interval?.Low > highest - lowest)
        {
            return result with { Outcome = ThresholdOutcome.TooFewTrials, Summary = $"no finding: the {range} dB is wider than the levels tried" };
        }

        bool reachesBeyond = interval?.Low < lowest || interval?.High > highest;
        return result with
        {
            Outcome = ThresholdOutcome.Found,
            Summary = $"threshold {db:F1} dB" + (interval is null ? "" : $" ({range})"),
            ThresholdDb = db,
            CiLowDb = interval?.Low,
            CiHighDb = interval?.High,
            Notes = reachesBeyond ? [.. result.Notes, "The interval reaches beyond the levels tried."] : result.Notes,
        };
    }

    private static ThresholdResult FitKnee(ThresholdResult result, LevelSeries series, bool hasResponse, ThresholdSettings settings)
    {
        var curve = series.Curve();
        var fit = HardSigmoidFit.Of(curve);
        result = result with { Noise = curve.Noise.Median() };
        bool lowestResponds = (hasResponse || series.AssumesLowestIsSilent) && series.LowestResponds;
        if (!hasResponse || fit.Curve.Plateau <= 1e-6 * result.Noise)
        {
            return lowestResponds ? BelowLevels(result) : NoResponse(result);
        }

        var logistic = LogisticCurve.Fit(curve);
        result = result with { Fit = fit.Curve, Logistic = logistic };
        double knee = fit.Curve.KneeDb, lowest = curve.LevelsDb[0], highest = curve.LevelsDb[^1];

        // A rate that rises from the very level that stands in for silence has shown no floor.
        bool lacksFloor = series.AssumesLowestIsSilent && settings.Measure == ResponseMeasure.Spikes && knee < (lowest + curve.LevelsDb[1]) / 2;
        if (knee < lowest || lowestResponds || lacksFloor)
        {
            return BelowLevels(result);
        }

        var interval = Interval(series, fit, settings);
        double? IfTried(double db) => db >= lowest && db <= highest ? db : null;
        (bool Applies, string Text)[] cautions =
        [
            (interval is null && settings.Subsamples > 0, "There is no interval, since that needs at least two trials of one polarity at every level."),
            (fit.KneeRangeDb.Low < fit.KneeRangeDb.High,
                $"Fewer than two levels lie on the rise, so any knee from {fit.KneeRangeDb.Low:0.#} to {fit.KneeRangeDb.High:0.#} dB fits; "
                + "try levels in between."),
        ];
        result = result with { Notes = [.. result.Notes, .. cautions.Where(caution => caution.Applies).Select(caution => caution.Text)] };
        result = Found(result, knee, interval, settings);
        double twoSigmaDb = logistic.TwoSigmaDb(settings.Measure, result.Noise);
        return result.Outcome == ThresholdOutcome.Found
            ? result with { FivePercentDb = IfTried(logistic.FivePercentDb), TwoSigmaDb = IfTried(twoSigmaDb) }
            : result;
    }

    /// <summary>
    /// Subsamples share most of their trials, so their knees spread less than repeated experiments would:
    /// deleting d of N, by the factor sqrt((N - d) / d), which is put back here.
    /// </summary>
    private static (double Low, double High)? Interval(LevelSeries series, HardSigmoidFit fit, ThresholdSettings settings)
    {
        if (settings.Subsamples == 0 || series.LeastDegreesOfFreedom == 0)
        {
            return null;
        }

        var random = new Random(settings.Seed);
        double[] knees = [.. Enumerable.Range(0, settings.Subsamples).Select(_ => HardSigmoidFit.Of(series.Subsample(random)).Curve.KneeDb)];
        double error = knees.StandardDeviation() * Math.Sqrt((1 - LevelSeries.DeletedShare) / LevelSeries.DeletedShare);

        // About three levels near the knee decide it, so their repeats are all that the error is known from.
        double freedom = Math.Min(settings.Subsamples - 1, 3 * series.LeastDegreesOfFreedom);
        double reach = error * StudentT.InvCDF(0, 1, freedom, (1 + settings.Confidence) / 2);
        return (Math.Min(fit.Curve.KneeDb - reach, fit.KneeRangeDb.Low), Math.Max(fit.Curve.KneeDb + reach, fit.KneeRangeDb.High));
    }
}
