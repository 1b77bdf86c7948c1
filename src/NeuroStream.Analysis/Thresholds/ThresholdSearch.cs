using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace NeuroStream.Analysis;

/// <summary>Decides whether a level series has a threshold, fits it, and puts the answer into words.</summary>
internal static class ThresholdSearch
{
    private const int LeastLevels = 3;
    private const double ResponseAlpha = 0.01;

    public static ThresholdResult Run(LevelSeries series, ThresholdSettings settings)
    {
        var result = new ThresholdResult { Measure = settings.Measure, Levels = series.Responses, SilentTrials = series.SilentTrials };
        if (series.Responses.Count < LeastLevels)
        {
            string summary = $"too few levels for a fit: {series.Responses.Count} of the {LeastLevels} needed";
            return result with { Outcome = ThresholdOutcome.TooFewTrials, Summary = summary };
        }

        var curve = series.Curve();
        var fit = HardSigmoidFit.Of(curve);
        string?[] notes =
            [series.NoiseNote, series.CanTestResponse ? null : "There are too few repeats for a test, so a response is whatever passes twice the noise."];
        result = result with { Noise = curve.Noise.Median(), Notes = [.. notes.OfType<string>()] };
        if (series.ResponseP() > ResponseAlpha || fit.Curve.Plateau <= 1e-6 * result.Noise)
        {
            return result with { Outcome = ThresholdOutcome.NoResponse, Summary = $"no response at any level up to {curve.LevelsDb[^1]} dB" };
        }

        result = result with { Fit = fit.Curve, Logistic = LogisticCurve.Fit(curve) };
        return fit.Curve.KneeDb < curve.LevelsDb[0]
            ? result with { Outcome = ThresholdOutcome.BelowLevels, Summary = $"threshold below the lowest level tried ({curve.LevelsDb[0]} dB)" }
            : Found(result, fit, Interval(series, fit, settings), settings);
    }

    private static ThresholdResult Found(ThresholdResult result, HardSigmoidFit fit, (double Low, double High)? interval, ThresholdSettings settings)
    {
        double knee = fit.Curve.KneeDb, lowest = result.Levels[0].LevelDb, highest = result.Levels[^1].LevelDb;
        double? IfTried(double db) => db >= lowest && db <= highest ? db : null;
        (bool Applies, string Text)[] cautions =
        [
            (interval is null && settings.Subsamples > 0, "There is no interval, since that needs at least two trials of one polarity at every level."),
            (fit.KneeRangeDb.Low < fit.KneeRangeDb.High,
                $"Fewer than two levels lie on the rise, so any knee from {fit.KneeRangeDb.Low:0.#} to {fit.KneeRangeDb.High:0.#} dB fits; "
                + "try levels in between."),
            (interval?.Low < lowest || interval?.High > highest, "The interval reaches beyond the levels tried."),
        ];
        return result with
        {
            Outcome = ThresholdOutcome.Found,
            Summary = $"threshold {knee:F1} dB" + (interval is var (low, high) ? $" ({100 * settings.Confidence:0.#} % interval {low:F1} to {high:F1})" : ""),
            ThresholdDb = knee,
            CiLowDb = interval?.Low,
            CiHighDb = interval?.High,
            FivePercentDb = IfTried(result.Logistic!.Value.FivePercentDb),
            TwoSigmaDb = IfTried(result.Logistic!.Value.TwoSigmaDb(settings.Measure, result.Noise)),
            Notes = [.. result.Notes, .. cautions.Where(caution => caution.Applies).Select(caution => caution.Text)],
        };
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
