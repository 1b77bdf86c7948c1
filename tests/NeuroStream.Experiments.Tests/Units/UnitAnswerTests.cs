using MathNet.Numerics.Distributions;
using NeuroStream.Analysis;
using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;
using static NeuroStream.Experiments.Tests.Units.MadeUpUnits;

namespace NeuroStream.Experiments.Tests.Units;

public sealed class UnitAnswerTests
{
    private static readonly double?[] Levels = [null, 0, 10, 20, 30, 40, 50, 60];
    private static readonly ThresholdSettings Rates = new() { Measure = ResponseMeasure.Spikes };

    [Fact]
    public void EachUnitGetsItsOwnThreshold()
    {
        var book = new UnitBook(Rates, int.MaxValue);
        Add(book, Trials(40, (Unit(1), db => 5 + Rise(db, 15)), (Unit(2), db => Rise(db, 35)), (Unit(3), _ => 5), (Unit(4), _ => 0)));
        var results = book.Estimate(TimeSpan.MaxValue).Select(unit => Assert.Single(unit.Conditions).Result).ToList();

        Assert.Equal(15, results[0].ThresholdDb!.Value, 3.0);
        Assert.Equal(35, results[1].ThresholdDb!.Value, 3.0);
        Assert.All(results[2..], result => Assert.Equal(ThresholdOutcome.NoResponse, result.Outcome));
    }

    [Theory]
    [InlineData(0.03)]
    [InlineData(0.3)]
    [InlineData(3)]
    public void ADeafUnitWithFewSpikesSeldomGetsAThreshold(double spikesInATrial)
    {
        var book = new UnitBook(Rates with { Subsamples = 0 }, int.MaxValue);
        Add(book, Trials(15, [.. Enumerable.Range(1, 400).Select(number => (Unit(number), (Func<double, double>)(_ => spikesInATrial)))]));
        Assert.InRange(book.Estimate(TimeSpan.MaxValue).Count(unit => unit.Conditions[0].Result.Outcome != ThresholdOutcome.NoResponse), 0, 8);
    }

    [Fact]
    public void UnitsThatAreFittedInTurnEndWithTheSameAnswers()
    {
        var trials = Trials(6, (Unit(1), db => 5 + Rise(db, 15)), (Unit(2), db => Rise(db, 35)), (Unit(3), _ => 5));
        var (hurried, patient) = (new UnitBook(Rates, int.MaxValue), new UnitBook(Rates, int.MaxValue));
        Add(hurried, trials);
        Add(patient, trials);

        Assert.Equal((1, 2), (hurried.Estimate(TimeSpan.Zero).Count, hurried.Behind));
        hurried.Estimate(TimeSpan.Zero);
        Assert.Equal(
            patient.Estimate(TimeSpan.MaxValue).Select(unit => unit.Conditions[0].Result.Summary),
            hurried.Estimate(TimeSpan.Zero).Select(unit => unit.Conditions[0].Result.Summary));
        Assert.Equal(0, hurried.Behind);
    }

    [Fact]
    public void ABookKeepsNoMorePairsThanItsLimitAndSaysSo()
    {
        var book = new UnitBook(Rates, maxPairs: 6);
        Add(book, Trials(2, (Unit(1), _ => 5), (Unit(2), _ => 5)));
        Assert.All(book.Estimate(TimeSpan.MaxValue), unit => Assert.Equal([2, 2], unit.Conditions[0].Result.Levels.Select(level => level.Trials)));
        Assert.Contains("limit is 6", Assert.Single(book.Notes));
    }

    [Fact]
    public void RatesFromBeforeAMergeAreNotPooledWithThoseAfterIt()
    {
        var merged = Set(Unit(1), Unit(2)).Merge(1, 2).Units[0];
        TrialResult[] trials = [.. Trials(3, (Unit(1), _ => 5), (Unit(2), _ => 5)), .. Trials(2, (merged, _ => 10))];
        var book = new UnitBook(Rates, int.MaxValue);
        Add(book, trials);

        Assert.Equal([2, 3], book.Estimate(TimeSpan.MaxValue).Select(unit => unit.Conditions[0].Result.Levels[0].Trials));
        Assert.StartsWith("Unit 1 was merged", Assert.Single(book.Notes));
        Assert.Equal([16, 24], Rated(trials).ByUnit().Select(unit => unit.Trials.Count));
    }

    [Fact]
    public void AUnitThatIsSilentAtRestIsScoredAgainstAllItsTrials()
    {
        // A count of 16 has an SD of 4, so z reaches 0.5 two spikes up.
        var trials = Trials(100, (Unit(1), db => 16 + Rise(db, 10)), (Unit(2), db => Rise(db, 35)), (Unit(3), _ => 0));
        var units = Rated(trials).AnalyseUnits(new(), "").ToList();

        Assert.Equal([RateBaseline.NoGo, RateBaseline.AllTrials], units[..2].Select(unit => unit.Baseline));
        Assert.Equal(14, units[0].Maskers[0].Threshold.Db!.Value, 2.0);
        Assert.InRange(units[1].Maskers[0].Threshold.Db!.Value, 40, 50);
        Assert.Empty(units[2].Maskers);
    }

    private static double Rise(double db, double thresholdDb) => 0.5 * Math.Max(0, db - thresholdDb);

    private static RatedSession Rated(TrialResult[] trials) => new("s", trials, masker: null, dropContaminated: false, []);

    private static void Add(UnitBook book, TrialResult[] trials) => Array.ForEach(trials, trial => book.Add(Stimulus.Of(trial.Trial)!.Value, trial.Units));

    private static TrialResult[] Trials(int repeats, params (SortedUnit Unit, Func<double, double> MeanSpikes)[] units)
    {
        var random = new Random(1);
        int Draw(double mean) => mean > 0 ? Poisson.Sample(random, mean) : 0;
        return [.. Enumerable.Repeat(Levels, repeats).SelectMany(round => round).Select((db, index) => new TrialResult
        {
            Trial = new(0, MarkerKind.Trial, "") { Attributes = new Dictionary<string, string> { ["level"] = $"{db}" } },
            Index = index,
            WindowStartSample = 0,
            WindowEndSample = 10_000,
            SpikeCounts = [100],
            UsableS = [1],
            Units = [.. units.Select(unit => new UnitCount(unit.Unit, Draw(unit.MeanSpikes(db ?? -99)), 1))],
            ArtifactScore = 0,
            IsContaminated = false,
            IsComplete = true,
        })];
    }
}
