using MathNet.Numerics.Distributions;
using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

public sealed class ThresholdEstimatorTests
{
    private static readonly HardSigmoid Truth = new(31, 0.172, 9.77);

    [Fact]
    public void TheKneeStaysPutAsRepetitionsGrowWhileTwoSigmaFalls()
    {
        int[] repetitions = [100, 200, 800, 3200];

        var means = repetitions.Select(
            count => Enumerable.Range(0, 30).Select(seed => Surrogate.Run(seed, Surrogate.Logistic, count, 0).Estimate()).ToArray())
            .Select(runs => (Knee: runs.Average(run => run.ThresholdDb!.Value), TwoSigma: runs.Average(run => run.TwoSigmaDb!.Value))).ToArray();

        // The 2-sigma criteria of the expected curve, from its closed form.
        Assert.InRange(means.Max(mean => mean.Knee) - means.Min(mean => mean.Knee), 0, 3);
        Assert.Equal(31.06, means[1].Knee, 0.7);
        Assert.Equal([69.67, 59.52, 46.62, 36.59], means.Select(mean => mean.TwoSigma), (a, b) => Math.Abs(a - b) < 0.7);
    }

    [Fact]
    public void TheIntervalCoversTheKneeOfWaveformsNineTimesInTen() =>
        Assert.InRange(Enumerable.Range(0, 200).Count(seed => Covers(Surrogate.Run(seed, Truth.At, 200, 100).Estimate(), Truth.KneeDb)), 170, 190);

    [Theory]
    [InlineData(4)]
    [InlineData(150)]
    public void TheIntervalCoversTheKneeOfSpikeRatesNineTimesInTen(int repeats) =>
        Assert.InRange(Enumerable.Range(0, 200).Count(seed => Covers(Rates(seed, repeats, new(-15, 0.4, 12)), -15)), 170, 190);

    [Fact]
    public void NoiseAloneIsSaidInWords()
    {
        ThresholdResult[] results =
        [
            .. Enumerable.Range(0, 100).Select(seed => Surrogate.Run(seed, _ => 0, 6, 0, silent: seed % 2 == 0).Estimate()),
            .. Enumerable.Range(0, 100).Select(seed => Rates(seed, 5, new(0, 1, 0))),
        ];

        Assert.InRange(results.Count(result => result.Outcome != ThresholdOutcome.NoResponse), 0, 3);
        Assert.Equal("no response at any level up to 130 dB", results[0].Summary);
        Assert.Null(results[0].ThresholdDb);
    }

    [Theory]
    [InlineData(-60)]
    [InlineData(-500)]
    public void AKneeBelowTheLevelsIsSaidInWords(double kneeDb)
    {
        var result = Surrogate.Run(1, (Truth with { KneeDb = kneeDb }).At, 200, 100).Estimate();

        Assert.Equal(ThresholdOutcome.BelowLevels, result.Outcome);
        Assert.Equal("threshold below the lowest level tried (-30 dB)", result.Summary);
        Assert.Null(result.ThresholdDb ?? result.CiLowDb ?? result.CiHighDb);
    }

    [Fact]
    public void TheSourceOfTheNoiseIsStated()
    {
        ThresholdResult spread = Surrogate.Run(1, Truth.At, 200, 0).Estimate(), silent = Surrogate.Run(1, Truth.At, 200, 0, silent: true).Estimate();

        Assert.Contains("spread between trials", Assert.Single(spread.Notes));
        Assert.Empty(silent.Notes);
        Assert.All([spread, silent], result => Assert.Equal(40 / Math.Sqrt(200), result.Noise, 0.06));
    }

    [Theory]
    [InlineData(30, 0)]
    [InlineData(0, 6)]
    public void WhatFollowsPolarityOrIsInEverySweepDoesNotMoveTheKnee(double microphonicUv, double humUv)
    {
        var random = new Random(2);
        var estimator = new ThresholdEstimator();
        foreach (double? level in Surrogate.LevelsDb.Select(db => (double?)db).Append(null))
        {
            for (int trial = 0; trial < 90; trial++)
            {
                // Twice as many of one polarity, so that a plain mean would not cancel.
                int polarity = trial % 3 == 0 ? -1 : 1;
                double size = humUv + (level is { } db ? Truth.At(db) + (polarity * microphonicUv) : 0);
                estimator.Add(level, [.. Enumerable.Range(0, 20).Select(n => Normal.Sample(random, n % 2 == 0 ? size : -size, 2))], polarity);
            }
        }

        Assert.Equal(Truth.KneeDb, estimator.Estimate().ThresholdDb!.Value, 1.0);
    }

    [Fact]
    public void AveragesAloneGiveAThresholdWithoutAnInterval()
    {
        var estimator = new ThresholdEstimator();
        Array.ForEach(Surrogate.LevelsDb, db => estimator.Add(db, [Math.Sqrt(2) * Truth.At(db), Math.Sqrt(2)]));

        var result = estimator.Estimate();

        Assert.Equal(Truth.KneeDb, result.ThresholdDb!.Value, 0.01);
        Assert.Null(result.CiLowDb);
        Assert.Contains(result.Notes, note => note.Contains("no interval"));
    }

    [Fact]
    public void ConstantSweepsHaveNoResponse()
    {
        var estimator = new ThresholdEstimator();
        Enumerable.Range(0, 20).ToList().ForEach(n => estimator.Add(n % 5, [0, 0, 0]));

        Assert.Equal(ThresholdOutcome.NoResponse, estimator.Estimate().Outcome);
    }

    [Fact]
    public void BadSweepsAreRefused()
    {
        var estimator = new ThresholdEstimator();
        Assert.Equal(ThresholdOutcome.TooFewTrials, estimator.Estimate().Outcome);
        Enumerable.Range(0, 128).ToList().ForEach(level => estimator.Add(level, [1, 2]));

        Assert.Throws<InputException>(() => estimator.Add(1, [1, 2, 3]));
        Assert.Throws<InputException>(() => estimator.Add(1, [1, double.NaN]));
        Assert.Throws<InputException>(() => estimator.Add(double.NaN, [1, 2]));
        Assert.Throws<InputException>(() => estimator.Add(128, [1, 2]));
    }

    private static bool Covers(ThresholdResult result, double kneeDb) => result.CiLowDb <= kneeDb && kneeDb <= result.CiHighDb;

    private static ThresholdResult Rates(int seed, int repeats, HardSigmoid truth)
    {
        var random = new Random(seed);
        var estimator = new ThresholdEstimator(new() { Measure = ResponseMeasure.Spikes });
        double?[] levels = [null, -40, -30, -20, -10, 0, 10, 20];
        foreach (double? level in Enumerable.Repeat(levels, repeats).SelectMany(round => round))
        {
            estimator.Add(level, [Poisson.Sample(random, 10 * (8 + truth.At(level ?? -99))) / 10.0]);
        }

        return estimator.Estimate();
    }
}
