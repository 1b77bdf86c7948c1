namespace NeuroStream.Analysis;

/// <summary>Turns a followed waveform into a threshold, and sets it beside the knee.</summary>
internal static class WaveformSearch
{
    /// <summary>Two readers seldom differ by more.</summary>
    private const double WideDisagreementDb = 10;

    /// <summary>A lowest level that matches this well, and passes the criterion by a standard error, responds.</summary>
    private const double RespondingZ = 3;

    /// <param name="series">The sweeps.</param>
    /// <param name="hasResponse">Whether they differ from noise.</param>
    /// <param name="knee">The hard sigmoid's result, whose fits and averages are kept.</param>
    /// <param name="settings">For the interval.</param>
    public static ThresholdResult Run(WhitenedSeries series, bool hasResponse, ThresholdResult knee, ThresholdSettings settings)
    {
        var matches = series.Follow();
        var fit = new OnsetFit(matches);
        var result = knee with
        {
            Method = ThresholdMethod.Waveform,
            Knee = knee,
            ThresholdDb = null,
            CiLowDb = null,
            CiHighDb = null,
            Evidence = [.. matches.Select(match => match.Z)],
            CriterionZ = fit.CriterionZ,
            Notes = [.. knee.SeriesNotes.Union(series.Notes)],
        };
        result = hasResponse && fit.HasResponse ? Locate(result, matches, fit, settings) : ThresholdSearch.NoResponse(result);
        string disagreement = $"The knee of the hard sigmoid disagrees: {knee.Summary}. "
            + "It suits a response that grows in a straight line; look at the averages.";
        return Disagrees(result, knee) ? result with { Notes = [.. result.Notes, disagreement] } : result;
    }

    private static ThresholdResult Locate(ThresholdResult result, LevelMatch[] matches, OnsetFit fit, ThresholdSettings settings)
    {
        double lowestDb = matches[0].LevelDb, tail = (1 - settings.Confidence) / 2;
        bool isPlainAtLowest = matches[0].Z >= Math.Max(RespondingZ, fit.CriterionZ + 1);
        if (fit.FirstResponding == 0 && (isPlainAtLowest || fit.EmergesDb(0.95) < lowestDb))
        {
            return ThresholdSearch.BelowLevels(result);
        }

        // The response may begin well before it can be seen, so the interval reaches down to where its growth starts.
        double db = Math.Clamp(fit.EmergesDb(0.5), lowestDb, matches[^1].LevelDb);
        (double, double)? interval = settings.Subsamples == 0 ? null : (Math.Min(db, fit.OnsetDb(tail)), Math.Max(db, fit.EmergesDb(1 - tail)));
        return ThresholdSearch.Found(result, db, interval, settings);
    }

    private static bool Disagrees(ThresholdResult result, ThresholdResult knee)
    {
        static double? Place(ThresholdResult one) => one.Outcome switch
        {
            ThresholdOutcome.BelowLevels => one.Levels[0].LevelDb,
            ThresholdOutcome.NoResponse => one.Levels[^1].LevelDb,
            _ => one.ThresholdDb,
        };
        return Place(result) - Place(knee) is { } difference && Math.Abs(difference) > WideDisagreementDb;
    }
}
