using NeuroStream.Analysis;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Tests;

public sealed class SessionAnalysisTests
{
    [Fact]
    public void ABrainstemThresholdIsFoundThroughArtifactsAndABrokenElectrode()
    {
        var booth = new BoothOptions
        {
            Channels = 8,
            TrialPeriodS = 0.0237,
            StimulusDelayS = 0,
            StimulusS = 0.02,
            EvokedUv = 0,
            UnitsPerChannel = 0,
            BothMaskers = false,
            ThresholdDb = 23,
            DynamicRangeDb = 40,
            LevelsDb = [0, 10, 20, 30, 40, 50, 60, 70],
            Artifacts = ArtifactKinds.Bump,
            ContaminatedShare = 0.05,
        }.WithTrials(1800);

        var (answers, _) = Analysis(booth).FindThresholds(new() { WindowMs = (0, 10), RejectUv = 30, OnlyMeasure = ResponseMeasure.Evoked });

        var result = Assert.Single(answers.Conditions).Evoked!;
        Assert.Equal(23, result.ThresholdDb!.Value, 2.5);
        Assert.Contains(answers.Notes, note => note.Contains("reached 30 µV"));
        Assert.Equal(3.6, answers.EvokedStartMs + (answers.EvokedStepMs * result.Levels[^1].Average.Index().MaxBy(value => value.Item).Index), 0.05);
    }

    [Fact]
    public void ARateTooLowForSpikesStillGivesEvokedThresholds()
    {
        var analysis = Analysis(
            new BoothOptions { Channels = 2, SampleRateHz = 1000, BothMaskers = false, Artifacts = ArtifactKinds.None }.WithTrials(800));

        var (answers, _) = analysis.FindThresholds(new() { OnlyMeasure = ResponseMeasure.Evoked });

        Assert.Equal(-15, answers.Conditions[0].Evoked!.ThresholdDb!.Value, 3.0);
        Assert.Contains("too low", Assert.Single(analysis.Warnings));
    }

    [Fact]
    public void HumLockedToTheTrialsIsNoResponse()
    {
        // The trial period is a whole number of mains cycles, and the hum is weaker than the field potential.
        var booth = new BoothOptions
        {
            Channels = 1,
            SampleRateHz = 500,
            EvokedUv = 0,
            BrainstemUv = 0,
            BothMaskers = false,
            Artifacts = ArtifactKinds.None,
        };

        var results = Enumerable.Range(1, 10).Select(seed => Analysis((booth with { Seed = seed }).WithTrials(64)))
            .Select(analysis => analysis.FindThresholds(new() { OnlyMeasure = ResponseMeasure.Evoked }).Answers.Conditions[0].Evoked!).ToArray();

        Assert.InRange(results.Count(result => result.Outcome == ThresholdOutcome.NoResponse), 9, 10);
        Assert.All(results, result => Assert.Contains("subtracted", result.Notes[0]));
    }

    [Fact]
    public void TrialsOutsideTheRecordingOrWithoutALevelAreCounted()
    {
        Marker Trial(long sample, params (string, string)[] attributes) => new(sample, MarkerKind.Trial, "") { Attributes = attributes.ToDictionary() };
        Marker[] trials =
            [Trial(30_000, ("TMR", "5")), Trial(20_000, ("ttype", "NOGO"), ("TMR", "5")), Trial(25_000), Trial(9_000_000, ("level", "5"))];

        var (answers, _) = Analysis(new() { Channels = 4, DurationS = 3 }, trials).FindThresholds(new());

        var spikes = Assert.Single(answers.Conditions).Spikes!;
        Assert.Equal((4, 1, 1), (answers.Trials, spikes.SilentTrials, Assert.Single(spikes.Levels).Trials));
        Assert.Equal(3, answers.Notes.Count(note => note.StartsWith("1 trial left out", StringComparison.Ordinal)));
    }

    [Fact]
    public void ABookKeepsNoMoreStimuliThanItsLimit()
    {
        var plan = new AnswerPlan(
            StreamInfo.Uniform("test", 1000, 1, SampleFormat.Integer16), DenoiserProfile.Default, new() { OnlyMeasure = ResponseMeasure.Evoked });
        var book = new AnswerBook(plan) { MaxStimuli = 3 };
        for (int level = 0; level < 10; level++)
        {
            var marker = new Marker(0, MarkerKind.Trial, "") { Attributes = new Dictionary<string, string> { ["level"] = $"{level}" } };
            book.Add(new(marker) { Piece = new double[plan.EndFrame - plan.FirstFrame] });
        }

        var answers = book.Estimate();

        Assert.Equal(3, answers.Conditions[0].Evoked!.Levels.Count);
        Assert.StartsWith("7 trials left out", Assert.Single(answers.Notes));
    }

    private static SessionAnalysis Analysis(BoothOptions booth, Marker[]? trials = null) =>
        new(() => new SyntheticBooth(booth), trials, DenoiserProfile.Default, new() { Threads = 1 });
}
