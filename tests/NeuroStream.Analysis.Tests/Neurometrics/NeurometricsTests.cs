using MathNet.Numerics.Distributions;
using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

public sealed class NeurometricsTests
{
    [Fact]
    public void RatesAreScoredAgainstNoGoWithoutBrokenChannels()
    {
        var session = Assert.Single(Neurometrics.Analyse([Session("a", ("modulated", -17.8), ("unmodulated", 24))]).Sessions);

        Assert.Equal([1, 3], session.LeftOutChannels);
        Assert.Equal(0.5 + ((30 - 24) / 20.0), session.Maskers[1].Levels[^1].Z, 1e-9);
        Assert.Equal(-17.8, session.Maskers[0].Threshold.Db!.Value, 1e-9);
        Assert.Equal(41.8, Assert.Single(session.Releases).NeuralDb!.Value, 1e-9);
    }

    [Fact]
    public void SessionsOfOneAnimalCountOnceAndThoseWithoutAThresholdNotAtAll()
    {
        var result = Neurometrics.Analyse(
        [
            Session("1a", ("M4", -17.8)) with { Animal = "1" },
            Session("1b", ("M2", 22)) with { Animal = "1" },
            Session("1c", ("M2", 26)) with { Animal = "1" },
            Session("2", ("M4", -20.5), ("M2", 4)),
            Session("3", ("M4", -6.7), ("M2", 19.3)),
            Session("deaf", ("M4", 0), ("M2", 80)),
        ]);

        // The published thresholds of three gerbils, whose ANOVA is checked against R on its own.
        Assert.Equal(30.77, Assert.Single(Assert.Single(result.Groups).Releases).NeuralDb!.Value, 0.005);
        Assert.Equal(30.91, Assert.Single(result.Anova).F, 0.005);
        Assert.EndsWith("deaf.", Assert.Single(result.Notes));
        Assert.Equal("not reached by 30 dB", result.Sessions[^1].Maskers[0].Threshold.Summary);
    }

    [Theory]
    [InlineData(new[] { 0.6, 0, 1, 2 }, ThresholdOutcome.Found, 15.0)]
    [InlineData(new[] { 0, 2, 1, 0.1 }, ThresholdOutcome.Found, 2.5)]
    [InlineData(new[] { 0.6, 1, 2, 3 }, ThresholdOutcome.BelowLevels, null)]
    [InlineData(new[] { 0, 0.1, 0.4, 0.2 }, ThresholdOutcome.NoResponse, null)]
    public void TheCrossingIsTheOneBelowThePeak(double[] z, ThresholdOutcome outcome, double? db)
    {
        var crossing = CriterionCrossing.Of(z.Select((value, i) => (10.0 * i, value)), 0.5);

        Assert.Equal((outcome, db), (crossing.Outcome, crossing.Db));
    }

    [Fact]
    public void ThePsychometricFitMatchesSciPy()
    {
        // Nelder-Mead on the binomial likelihood, then brentq for d' = 1.
        (double? Db, int Yes)[] counts = [(null, 4), (-30, 5), (-20, 9), (-10, 19), (0, 33), (10, 37), (20, 38)];

        var fit = Psychometric.Of(
            counts.SelectMany(level => Enumerable.Range(0, 40).Select(n => new NeurometricTrial(level.Db, "", [], n < level.Yes))), 1)!;

        Assert.Equal(-9.13806, fit.MidpointDb, 0.002);
        Assert.Equal(5.73661, fit.WidthDb, 0.002);
        Assert.Equal(0.043786, fit.LapseRate, 1e-4);
        Assert.Equal(-13.0020, fit.Threshold.Db!.Value, 0.002);
        Assert.Equal(1.2188448, fit.Levels[2].DPrime, 1e-6);
    }

    [Fact]
    public void WithoutNoGoTrialsAllTrialsAreTheBaseline()
    {
        var session = Session("a", ("", 0));

        var result = Neurometrics.Analyse([session with { Trials = [.. session.Trials.Where(trial => trial.LevelDb is not null)] }]);

        Assert.Contains("against all trials", Assert.Single(result.Notes));
        Assert.Equal(0, result.Sessions[0].Maskers[0].Levels.Average(level => level.Z), 1e-9);
    }

    [Fact]
    public void ADeafNeuronAndAGuessingAnimalGetAThresholdOnceInAHundred()
    {
        var results = Enumerable.Range(0, 400).Select(seed => Neuron(seed, _ => 0)).ToList();
        var guesses = Enumerable.Range(0, 400).Select(seed => new Random(seed)).Select(random =>
            LevelEffect.ChanceOf(Enumerable.Range(0, 70).Select(trial => ((double?)(trial % 7), (double)random.Next(2)))));

        Assert.InRange(results.Count(result => result.Outcome != ThresholdOutcome.NoResponse), 0, 9);
        Assert.Equal(0.5, results.Average(result => result.ResponseP!.Value), 0.05);
        Assert.InRange(guesses.Count(chance => chance <= LevelEffect.Alpha), 0, 9);
    }

    [Fact]
    public void TheIntervalCoversANeuralThresholdNineTimesInTen()
    {
        // A count of 16 has an SD of 4, so z reaches 0.5 two spikes up, at -5 dB.
        var results = Enumerable.Range(0, 100).Select(seed => Neuron(seed, db => 0.4 * Math.Max(0, db + 10))).ToList();

        Assert.InRange(results.Count(result => result.Db is not null), 95, 100);
        Assert.InRange(results.Count(result => result.Db is not null && !(result.CiLowDb > -5) && !(result.CiHighDb < -5)), 84, 98);
    }

    [Fact]
    public void SimpleEffectsAreTheSquaresOfTTests()
    {
        // SciPy: ttest_rel within each group, and ttest_ind under each masker.
        (string, double[])[] subjects = [("nh", [1, 9]), ("nh", [3, 8]), ("nh", [2, 13]), ("hi", [7, 9]), ("hi", [10, 11]), ("hi", [6, 12])];

        var effects = RepeatedMeasuresAnova.SimpleEffects(subjects, "masker", ["M4", "M2"]);

        Assert.Equal(["masker in nh", "masker in hi", "group under M4", "group under M2"], effects.Select(effect => effect.Name));
        Assert.Equal([0.043817, 0.188497, 0.013158, 0.724659], effects.Select(effect => effect.P), (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Fact]
    public void UnusableSessionsAreRefused()
    {
        Assert.Throws<InputException>(() => Neurometrics.Analyse([new("a", [new(null, "", [1])])]));
        Assert.Throws<InputException>(() => Neurometrics.Analyse([new("a", [new(0, "", [double.NaN])])]));
        Assert.Throws<InputException>(() => Neurometrics.Analyse([Session("a", ("x", 0))], new() { ReferenceMasker = "y" }));
    }

    private static CriterionCrossing Neuron(int seed, Func<double, double> driven)
    {
        var random = new Random(seed);
        var trials = Enumerable.Repeat<double?[]>([null, -30, -20, -10, 0, 10, 20], 12).SelectMany(round => round)
            .Select(db => new NeurometricTrial(db, "", [Poisson.Sample(random, 16 + driven(db ?? -99))]));
        return Neurometrics.Analyse([new("a", [.. trials])]).Sessions[0].Maskers[0].Threshold;
    }

    /// <summary>Channels 0 and 2 have no-go rates of SD 2 and 6, and z-scores that pass 0.5 at the threshold. The others are broken.</summary>
    private static NeurometricSession Session(string name, params (string Masker, double ThresholdDb)[] maskers) => new(name,
    [
        .. from masker in maskers
           from level in (double?[])[null, -30, -10, 10, 30]
           from scatter in Enumerable.Repeat<double[]>([-1, 1], 40).SelectMany(pair => pair).Append(0)
           let z = scatter + (0.5 + ((level - masker.ThresholdDb) / 20) ?? 0)
           select new NeurometricTrial(level, masker.Masker, [20 + (2 * z), scatter == 0 ? 500 : double.NaN, 60 + (6 * z), 0]),
    ]);
}
