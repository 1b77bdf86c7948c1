using MathNet.Numerics.Distributions;

namespace NeuroStream.Analysis;

/// <summary>The animal's answers at one level. Rates of 0 and 1 are moved by half a trial before d′ is taken.</summary>
public sealed record LevelBehaviour(double LevelDb, int Trials, int Hits, double DPrime);

/// <summary>A logistic psychometric function that rises from the false-alarm rate to 1 minus the lapse rate, by maximum likelihood.</summary>
public sealed record Psychometric
{
    private const double MaxLapseRate = 0.2;

    private Psychometric()
    {
    }

    public IReadOnlyList<LevelBehaviour> Levels { get; private init; } = [];

    public double FalseAlarmRate { get; private init; }

    /// <summary>NaN, like the width and the lapse rate, with fewer than three levels.</summary>
    public double MidpointDb { get; private init; } = double.NaN;

    public double WidthDb { get; private init; } = double.NaN;

    public double LapseRate { get; private init; } = double.NaN;

    /// <summary>Where the fitted curve reaches the d′ criterion.</summary>
    public CriterionCrossing Threshold { get; private init; } = new(ThresholdOutcome.TooFewTrials, null, "too few levels");

    /// <summary>The fitted chance of a hit.</summary>
    public double HitRate(double levelDb) => FalseAlarmRate + ((1 - FalseAlarmRate - LapseRate) / (1 + Math.Exp((MidpointDb - levelDb) / WidthDb)));

    /// <summary>Null without answers to both go and no-go trials.</summary>
    internal static Psychometric? Of(IEnumerable<NeurometricTrial> trials, double dPrimeCriterion)
    {
        var answers = trials.Where(trial => trial.Responded is not null).ToLookup(trial => trial.LevelDb, trial => trial.Responded == true);
        if (!answers.Contains(null) || answers.Count < 2)
        {
            return null;
        }

        static double Rate(IEnumerable<bool> answers) => Math.Clamp(answers.Count(yes => yes), 0.5, answers.Count() - 0.5) / answers.Count();
        double falseAlarms = Rate(answers[null]);
        var counted = new Psychometric
        {
            FalseAlarmRate = falseAlarms,
            Levels =
            [
                .. answers.Where(level => level.Key is not null).OrderBy(level => level.Key).Select(level => new LevelBehaviour(
                    level.Key!.Value, level.Count(), level.Count(yes => yes), Normal.InvCDF(0, 1, Rate(level)) - Normal.InvCDF(0, 1, falseAlarms))),
            ],
        };
        if (counted.Levels.Count < 3)
        {
            return counted;
        }

        var fitted = counted.Fit().WithThreshold(dPrimeCriterion);
        double chance = LevelEffect.ChanceOf(answers.SelectMany(level => level, (level, yes) => (level.Key, yes ? 1.0 : 0)));
        return fitted with { Threshold = fitted.Threshold.Tested(chance) };
    }

    /// <summary>A grid that shrinks round its best point: few trials give flat likelihoods with their maximum on a bound, where gradients fail.</summary>
    private Psychometric Fit()
    {
        double lowest = Levels[0].LevelDb, span = Levels[^1].LevelDb - lowest, maxLapse = Math.Min(MaxLapseRate, (1 - FalseAlarmRate) / 2);
        var best = this with { MidpointDb = lowest + (span / 2), WidthDb = span / 10, LapseRate = maxLapse / 2 };
        for (double reach = 1; reach > 1e-5; reach *= 0.6)
        {
            var centre = best;
            int steps = reach == 1 ? 12 : 3;
            double[] offsets = [.. Enumerable.Range(-steps, (2 * steps) + 1).OrderBy(Math.Abs).Select(step => reach * step / steps)];
            best = (from midpoint in offsets
                    from width in offsets
                    from lapse in offsets
                    select centre with
                    {
                        MidpointDb = Math.Clamp(centre.MidpointDb + (midpoint * span), lowest - span, lowest + (2 * span)),
                        WidthDb = Math.Clamp(centre.WidthDb * Math.Pow(10, width), span / 100, span),
                        LapseRate = Math.Clamp(centre.LapseRate + (lapse * maxLapse), 0, maxLapse),
                    }).MaxBy(candidate => candidate.LogLikelihood())!;
        }

        return best;
    }

    private double LogLikelihood() => Levels.Sum(level =>
    {
        double p = Math.Clamp(HitRate(level.LevelDb), 1e-12, 1 - 1e-12);
        return (level.Hits * Math.Log(p)) + ((level.Trials - level.Hits) * Math.Log(1 - p));
    });

    private Psychometric WithThreshold(double dPrime)
    {
        double share = (Normal.CDF(0, 1, Normal.InvCDF(0, 1, FalseAlarmRate) + dPrime) - FalseAlarmRate) / (1 - FalseAlarmRate - LapseRate);
        double db = share < 1 ? MidpointDb + (WidthDb * Math.Log(share / (1 - share))) : double.PositiveInfinity;
        return this with { Threshold = CriterionCrossing.Within(db, Levels[0].LevelDb, Levels[^1].LevelDb) };
    }
}
