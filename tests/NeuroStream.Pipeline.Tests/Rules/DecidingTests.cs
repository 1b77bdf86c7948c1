using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;
using static NeuroStream.Pipeline.Tests.Rules.Scene;

namespace NeuroStream.Pipeline.Tests.Rules;

public class DecidingTests
{
    private const string AnySpike = "'when': {'spikes': 1, 'channels': [2]}";
    private const string Eager = AnySpike + ", 'lockoutMs': 0, 'blankMs': 0";

    private static IEnumerable<long> Every(long step, long from, long to) => Enumerable.Range(0, (int)((to - from) / step)).Select(i => from + (i * step));

    [Fact]
    public void OnlyAcceptedSpikesOfItsChannelsTriggerAndTheLockoutHoldsToTheSample()
    {
        var scene = new Scene(5000).Spikes(2, 1000, 1999, 2000).Spikes(1, 3500);
        scene.Events.Add(new(3600, 2, -100, Verdict.Artifact));
        Assert.Equal("1000 fired, 1999 lockout, 2000 fired", scene.Told(One(AnySpike)));
    }

    [Fact]
    public void SeveralSpikesMustComeWithinTheTimeAndAreUsedUp() => Assert.Equal(
        "2100 fired",
        new Scene(5000).Spikes(1, 1000, 1101, 2000, 2100).Spikes(2, 1050, 2050, 2110, 2120)
            .Told(One("'when': {'spikes': 3, 'withinMs': 10, 'channels': 'CH2-CH3'}, 'lockoutMs': 0, 'blankMs': 0")));

    [Fact]
    public void ARuleOnAUnitIgnoresOtherSpikesAndAMissingUnitIsNoLowRate()
    {
        var unit = new SortedUnit
        {
            Number = 4,
            Spikes = 1,
            RateHz = 1,
            SignalToNoise = 1,
            RefractoryViolations = 0,
            Isolation = 1,
            MixtureReason = null,
            Shapes = [],
        };
        var scene = new Scene(9000) { Units = new UnitSet(null!, null!, [unit], 1) }.Spikes(2, 1000);
        scene.Events.AddRange([new(3000, 2, -100, Verdict.Spike) { Unit = 5 }, new(5000, 1, -100, Verdict.Spike) { Unit = 4 }]);
        Assert.Equal("5000 fired", scene.Told(One("'when': {'spikes': 1, 'units': [4]}")));
        Assert.Single(scene.Fired(One("'when': {'rateBelowHz': 1, 'windowMs': 100, 'units': [4], 'channels': [2]}")));
        Assert.Empty(scene.Fired(One("'when': {'rateBelowHz': 1, 'windowMs': 100, 'units': [7], 'channels': [2]}")));
        Assert.Equal(["Rule \"r\" names a unit that is not among those in use."], scene.Notes);
    }

    [Fact]
    public void ARateTriggersOnceAsItPassesItsLevelUnlessItRepeats()
    {
        const string Above = "'when': {'rateAboveHz': 45, 'windowMs': 100, 'channels': [2]}, 'blankMs': 0";
        var scene = new Scene(12_000).Spikes(2, Every(100, 3000, 5000));

        // The fifth spike makes 50 Hz, and the rate is looked at every fifth sample.
        Assert.Equal("3404 fired", scene.Told(One(Above)));
        Assert.Equal([3404, 4404, 5404], scene.Fired(One(Above + ", 'repeat': true")));

        // Once the first window is full, and again when the last spike has left it.
        Assert.Equal([1049, 5904], scene.Fired(One("'when': {'rateBelowHz': 5, 'windowMs': 100, 'channels': [2]}, 'blankMs': 0")));
    }

    [Fact]
    public void ARepeatingRateCannotKeepItselfGoingByBlankingAllNewSignal()
    {
        // The burst ends at 5000. The blanking outlasts the lockout, and the window stands still in it.
        long[] fired = new Scene(100_000).Spikes(2, Every(100, 3000, 5000))
            .Fired(One("'when': {'rateAboveHz': 45, 'windowMs': 200, 'channels': [2]}, 'repeat': true, 'lockoutMs': 50"));
        Assert.True(fired.Length > 1);
        Assert.InRange(fired[^1], 3000, 5000 + (2 * 2000));
    }

    [Fact]
    public void ARateThatStaysPastItsLevelThroughAGapTriggersOnce() => Assert.Single(
        new Scene(12_000) { Gap = (4000, 5000) }.Fired(One("'when': {'rateBelowHz': 5, 'windowMs': 100, 'channels': [2]}")));

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    public void APowerThatOnlyTheBlankingLoweredDoesNotTriggerAgain(int forMs)
    {
        var scene = new Scene(30_000)
        {
            Microvolts = sample => sample is (> 2000 and < 15_000) or > 20_000 ? 100 * Math.Sin(Math.Tau * 200 * sample / RateHz) : 0,
        };
        Assert.Collection(
            scene.Fired(One($"'when': {{'powerAboveUv': 30, 'bandHz': [150, 250], 'forMs': {forMs}, 'channels': [2]}}")),
            first => Assert.InRange(first, 2000, 2500),
            second => Assert.InRange(second, 20_000, 20_500));
    }

    [Fact]
    public void NeitherAGapNorABadChannelPassesForALowRate()
    {
        var scene = new Scene(20_000) { Gap = (4000, 8000) }.Spikes(2, [.. Every(100, 0, 4000), .. Every(100, 8000, 12_000)]);
        scene.Unusable.Add(new(12_000, 20_000, 2, UnusableCause.Excluded));
        Assert.Equal("", scene.Told(One("'when': {'rateBelowHz': 20, 'windowMs': 100, 'channels': [2]}")));
        Assert.Contains("bad", Assert.Single(scene.Notes));
    }

    [Fact]
    public void NothingFiresInAnArtifactOrAGapOrOnEvidenceFromOne()
    {
        var scene = new Scene(20_000) { Gap = (8000, 9000) }.Spikes(2, 1050, 1149, 1150, 7900, 9010, 15_000);
        scene.Artifacts.Add(new(1000, 1100, 5));
        scene.Unusable.Add(new(14_990, 15_010, 2, UnusableCause.Saturated));
        Assert.Equal("1050 artifact, 1149 artifact, 1150 fired, 7900 fired, 9010 gap, 15000 artifact", scene.Told(One(AnySpike)));
        Assert.Contains("8100 gap", scene.Told(One(AnySpike + ", 'delayMs': 20")));
        Assert.Empty(scene.Fired(One("'when': {'spikes': 2, 'withinMs': 20, 'channels': [2]}")));
        Assert.Equal(1050, scene.Fired(One(AnySpike + ", 'maxArtifactScore': 3"))[0]);
    }

    [Fact]
    public void AStimulusBlanksEveryRuleUntilItsLatestArtifactHasPassed()
    {
        // 20 ms of age, 2 of pulse and 5 of artifact.
        var decisions = new Scene(5000).Spikes(2, 1000).Spikes(1, 1000, 1269, 1270).Run("""
            {'limits': {'maxAgeMs': 20, 'maxRateHz': 1000}, 'rules': [
              {'name': 'stim', 'send': 'a', 'when': {'spikes': 1, 'channels': [2]}, 'pulseMs': 2, 'blankMs': 5},
              {'name': 'other', 'send': 'b', 'when': {'spikes': 1, 'channels': [1]}, 'lockoutMs': 0, 'blankMs': 0}]}
            """);
        Assert.Equal(
            [(1000, TriggerOutcome.Fired), (1269, TriggerOutcome.Blanked), (1270, TriggerOutcome.Fired)],
            decisions.Where(decision => decision.Rule == "other").Select(decision => (decision.Sample, decision.Outcome)));
    }

    [Fact]
    public void AGateIsShutUntilItsLineIsSeenAndIsCheckedAgainAfterTheDelay()
    {
        var scene = new Scene(12_000).Spikes(2, 1000, 3000, 4900, 7000);
        scene.Markers.AddRange([new(3000, MarkerKind.TtlRise, "TTL1"), new(5000, MarkerKind.TtlFall, "TTL1"), new(6000, MarkerKind.TtlRise, "TTL2")]);
        Assert.Equal("1000 gate, 3200 fired, 5100 gate, 7000 gate", scene.Told(One(AnySpike + ", 'delayMs': 20, 'gate': {'line': 'ttl1'}")));
        Assert.Equal([7000], scene.Fired(One(AnySpike + ", 'gate': {'line': 'TTL1', 'level': 'low'}")));
        Assert.Empty(scene.Fired(One(AnySpike + ", 'gate': {'line': 'TLL1', 'level': 'low'}")));
        Assert.Contains("no edge on the line \"TLL1\"", Assert.Single(scene.Notes));
    }

    [Fact]
    public void AGateFollowsALineThatChangedDuringAGap()
    {
        var scene = new Scene(12_000) { Gap = (4000, 5000) }.Spikes(2, 2000, 7000);
        scene.Markers.AddRange([new(1000, MarkerKind.TtlRise, "TTL1"), new(5000, MarkerKind.Note, "TTL1 went low during the gap")]);
        Assert.Equal("2000 fired, 7000 gate", scene.Told(One(AnySpike + ", 'gate': {'line': 'TTL1'}")));
        Assert.Equal("2000 gate, 7000 fired", scene.Told(One(AnySpike + ", 'gate': {'line': 'TTL1', 'level': 'low'}")));
    }

    [Fact]
    public void ATrialOpensItsWindowAndAContaminatedOneTriggersOnceTheArtifactIsOver()
    {
        var scene = new Scene(12_000).Spikes(2, 2099, 2100, 2999, 3000);
        scene.Markers.AddRange([new(2000, MarkerKind.Trial, "clean"), new(6000, MarkerKind.Trial, "dirty")]);
        scene.Artifacts.Add(new(6500, 7500, 50));
        Assert.Equal("2099 gate, 2100 fired, 2999 fired, 3000 gate", scene.Told(One(Eager + ", 'gate': {'trialWindowMs': [10, 100]}")));
        Assert.Equal("7554 fired", scene.Told(One("'when': {'contaminatedTrial': true}")));
    }

    [Fact]
    public void ShamsAndDelaysAreSeededAndShamsKeepTheLockout()
    {
        const string Control = AnySpike + ", 'delayMs': [10, 30], 'lockoutMs': 5, 'blankMs': 0, 'shamShare': 0.25";
        var scene = new Scene(201_000).Spikes(2, [.. Every(500, 500, 200_500), .. Every(500, 540, 200_540)]);
        var drawn = scene.Run(One(Control, "'maxRateHz': 100")).FindAll(decision => decision.Outcome != TriggerOutcome.Lockout);
        Assert.Equal(Every(500, 500, 200_500), drawn.Select(decision => decision.MatchedSample));

        // Within three standard errors.
        Assert.InRange(drawn.Count(decision => decision.Outcome == TriggerOutcome.Sham), 74, 126);
        Assert.InRange(drawn.Average(decision => decision.Sample - decision.MatchedSample), 191, 210);
        Assert.All(drawn, decision => Assert.InRange(decision.Sample - decision.MatchedSample, 100, 300));
        var brief = new Scene(10_000).Spikes(2, Every(500, 500, 9000));
        Assert.NotEqual(brief.Fired(One(Control)), brief.Fired(One(Control + ", 'seed': 1")));
    }

    [Fact]
    public void TwoRulesOnOneOutputShareItsRateAndAllShareTheTotal()
    {
        var scene = new Scene(9000).Spikes(1, 1000, 1500, 4000).Spikes(2, 1499, 3000).Spikes(3, 1001, 5000);
        Assert.Equal("1000 fired, 1001 fired, 1499 rate_limit, 1500 fired, 3000 fired, 4000 total_limit, 5000 total_limit", scene.Told("""
            {'limits': {'maxTotal': 4}, 'rules': [
              {'name': 'one', 'send': 'a', 'when': {'spikes': 1, 'channels': [1]}, 'lockoutMs': 0, 'blankMs': 0},
              {'name': 'two', 'send': 'a?again', 'when': {'spikes': 1, 'channels': [2]}, 'lockoutMs': 0, 'blankMs': 0},
              {'name': 'three', 'send': 'b', 'when': {'spikes': 1, 'channels': [3]}, 'lockoutMs': 0, 'blankMs': 0}]}
            """));
    }

    [Fact]
    public void ALineIsNeverHighForMoreThanHalfOfTheTime() =>
        Assert.Equal([1000, 1200], new Scene(3000).Spikes(2, 1000, 1199, 1200).Fired(One(Eager + ", 'pulseMs': 10", "'maxRateHz': 1000")));

    [Fact]
    public void ReplacingTheRulesResetsNeitherTheRateNorTheTotal()
    {
        const string Limits = "'maxRateHz': 2, 'maxTotal': 2";
        var scene = new Scene(20_000).Spikes(2, 1000, 5000, 6000, 15_000);
        scene.Later[2000] = "{'rules': []}";
        scene.Later[3000] = One(Eager, Limits).Replace("'a'", "'another name for a'");
        scene.Later[12_000] = One(Eager, Limits).Replace("'r'", "'new'");
        Assert.Equal("1000 fired, 5000 rate_limit, 6000 fired, 15000 total_limit", scene.Told(One(Eager, Limits)));
    }

    [Fact]
    public void BeingDisarmedOrStaleChangesNoLaterDecisionAndUsesNoneOfTheTotal()
    {
        long[] spikes = [1000, 1500, 2000];
        Assert.Equal("1000 disarmed, 1500 lockout, 2000 disarmed", new Scene(4000) { IsArmed = false }.Spikes(2, spikes).Told(One(AnySpike)));
        var late = new Scene(4000) { Age = sample => sample == 1000 ? 50.1 : 50 }.Spikes(2, spikes);
        Assert.Equal("1000 stale, 1500 lockout, 2000 fired", late.Told(One(AnySpike, "'maxTotal': 1")));
    }
}
