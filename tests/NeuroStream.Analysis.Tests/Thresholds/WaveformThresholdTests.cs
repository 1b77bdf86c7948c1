using MathNet.Numerics.Distributions;

namespace NeuroStream.Analysis.Tests;

public sealed class WaveformThresholdTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void TheIntervalCoversTheOnsetNineTimesInTen(double gain)
    {
        double Onset(int seed) => 35 + (seed % 10 / 2.0);
        var results = Enumerable.Range(0, 100).Select(seed => Ear.Estimator().Play(seed, db => gain * Ear.From(Onset(seed))(db)).Estimate()).ToList();

        int covered = results.Where((result, seed) => result.CiLowDb <= Onset(seed) && Onset(seed) <= result.CiHighDb).Count();
        double? bias = results.Select((result, seed) => result.ThresholdDb - Onset(seed)).Average();
        Assert.InRange(covered, 87, 100);
        Assert.InRange(bias!.Value, 0, 5);
        Assert.InRange(results.Average(result => result.CiHighDb - result.CiLowDb)!.Value, 1, 20 / Math.Sqrt(gain));
    }

    [Theory]
    [InlineData(1, 600)]
    [InlineData(3, 600)]
    [InlineData(12, 400)]
    public void NoiseIsCalledAResponseOnceInAHundred(int sweeps, int runs)
    {
        int claimed = Enumerable.Range(0, runs)
            .Count(seed => Ear.Estimator().Play(seed, _ => 0, sweeps).Estimate().Outcome != ThresholdOutcome.NoResponse);

        Assert.InRange(claimed, 0, runs / 50);
    }

    [Fact]
    public void GrowthThatCurvesUpwardMisleadsTheKneeAloneAndIsSaid()
    {
        var result = Ear.Estimator().Play(1, db => (Math.Clamp(db - 30, 0, 10) * 0.03) + (Math.Max(0, db - 60) * 0.4), 60).Estimate();

        Assert.Equal(ThresholdMethod.Waveform, result.Method);
        Assert.InRange(result.ThresholdDb!.Value, 28, 38);
        Assert.InRange(result.KneeDb!.Value, 55, 65);
        Assert.Contains(result.Notes, note => note.Contains("disagrees"));
        Assert.All(Enumerable.Range(4, 9), level => Assert.True(result.Responds(level)));
    }

    [Theory]
    [InlineData(1, 0.15)]
    [InlineData(24, 1)]
    public void WithEveryLevelAboveThresholdNoneIsGiven(int sweeps, double noise)
    {
        int below = Enumerable.Range(0, 20).Count(seed =>
        {
            var (random, estimator) = (new Random(seed), Ear.Estimator());
            foreach (double db in Enumerable.Repeat(Ear.LevelsDb, sweeps).SelectMany(round => round))
            {
                estimator.Add(db, Ear.Sweep(random, db, Ear.From(0)(db), noise));
            }

            return estimator.Estimate().Outcome == ThresholdOutcome.BelowLevels;
        });

        Assert.InRange(below, 17, 20);
    }

    [Theory]
    [InlineData("click", 3)]
    [InlineData("click", 100)]
    [InlineData("tone", 3)]
    [InlineData("tone", 100)]
    public void AStimulusArtifactIsNoResponseAndHidesNone(string kind, double loudest)
    {
        double Shape(double ms) => kind == "click" ? Math.Exp(-Math.Pow((ms - 0.3) / 0.1, 2)) : ms < 5 ? Math.Sin(Math.Tau * 3 * ms) : 0;
        double Artifact(double db, double ms) => loudest * Math.Pow(10, (db - 80) / 20) * Shape(ms);

        var deaf = Enumerable.Range(0, 8).Select(seed => Ear.Estimator().Play(seed, _ => 0, added: Artifact).Estimate()).ToList();
        var hearing = Ear.Estimator().Play(1, db => 2 * Ear.From(50)(db), added: Artifact).Estimate();

        Assert.InRange(deaf.Count(result => result.Outcome == ThresholdOutcome.NoResponse), 7, 8);
        Assert.Equal(51, hearing.ThresholdDb!.Value, 5.0);
        Assert.Contains(StimulusArtifact.Note, hearing.Notes);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void HumLockedToTheTrialsIsNotFollowed(bool hasSilentTrials)
    {
        static double Hum(double db, double ms) => 0.5 * Math.Sin(Math.Tau * 0.42 * ms);
        ThresholdResult Run(Func<double, double> size)
        {
            var (estimator, random) = (Ear.Estimator().Play(1, size, 60, Hum), new Random(2));
            for (int trial = 0; trial < 60 && hasSilentTrials; trial++)
            {
                estimator.Add(null, [.. Ear.Sweep(random, 0, 0).Select((value, n) => value + Hum(0, n / 10.0))]);
            }

            return estimator.Estimate();
        }

        Assert.Equal(ThresholdOutcome.NoResponse, Run(_ => 0).Outcome);
        Assert.Equal(47, Run(Ear.From(45)).ThresholdDb!.Value, 6.0);
    }

    [Theory]
    [InlineData(55, true)]
    [InlineData(20, true)]
    [InlineData(20, false)]
    [InlineData(30, false)]
    public void OneNoisyRecordDoesNotMakeAnEarDeaf(double noisyDb, bool wasRepeated)
    {
        var (random, estimator) = (new Random(3), Ear.Estimator());
        foreach (double db in Ear.LevelsDb.Where(db => wasRepeated || db != noisyDb))
        {
            estimator.Add(db, Ear.Sweep(random, db, Ear.From(40)(db), noise: 0.05));
        }

        estimator.Add(noisyDb, Ear.Sweep(random, noisyDb, Ear.From(40)(noisyDb), noise: 2));

        var result = estimator.Estimate();
        Assert.Equal((ThresholdMethod.Knee, Ear.LevelsDb.Length), (result.Method, result.Levels.Count));
        Assert.Equal(40, result.ThresholdDb!.Value, 4.0);
        Assert.Contains(result.Notes, note => note.Contains($"{noisyDb} dB") && note.Contains("left out"));
    }

    [Fact]
    public void AnIntervalWiderThanTheLevelsIsNoFinding()
    {
        var found = Ear.Estimator().Play(1, Ear.From(40)).Estimate();

        var result = ThresholdSearch.Found(found with { ThresholdDb = null }, 30, (-10, 55), new());

        Assert.Equal((ThresholdOutcome.TooFewTrials, null), (result.Outcome, result.ThresholdDb));
        Assert.Contains("wider than the levels", result.Summary);
    }

    [Fact]
    public void PartsOfTheTrialsShowTheTwoSigmaCriterionFalling()
    {
        var result = Ear.Estimator(variesRepetitions: true).Play(1, db => 2 * Ear.From(35)(db), 120).Estimate();

        Assert.Equal([24, 40, 60, 120], result.ByRepetitions.Select(point => point.Repetitions));
        Assert.Equal(result.ThresholdDb, result.ByRepetitions[^1].ThresholdDb);
        Assert.All(result.ByRepetitions, point => Assert.Equal(36.5, point.ThresholdDb!.Value, 3.0));
        Assert.True(result.ByRepetitions[0].TwoSigmaDb > result.TwoSigmaDb + 5);
    }

    [Fact]
    public void TheAllowanceForASearchMatchesSimulation()
    {
        // The best of cos(a) x + sin(a) y over a quarter turn.
        var normal = new Normal(new Random(1));
        double[] z = [.. Enumerable.Range(0, 20_000).Select(_ => (X: normal.Sample(), Y: normal.Sample()))
            .Select(pair => pair is { X: > 0, Y: > 0 } ? double.Hypot(pair.X, pair.Y) : Math.Max(pair.X, pair.Y))
            .Select(best => WaveformFollower.AllowForSearch(best, Math.PI / 2))];

        Assert.Equal(0.05, z.Average(value => value > 1.645 ? 1.0 : 0), 0.005);
    }

    [Fact]
    public void ConstantSweepsHaveNoResponse()
    {
        var estimator = Ear.Estimator();
        Enumerable.Range(0, 400).ToList().ForEach(n => estimator.Add(10 * (n % 5), [.. Enumerable.Repeat(3.0, Ear.Length)]));

        Assert.Equal(ThresholdOutcome.NoResponse, estimator.Estimate().Outcome);
    }
}
