using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests.Quality;

public class SessionRulesTests
{
    private static readonly SessionSummary Good = new()
    {
        NeurostreamVersion = "1",
        Recording = "r",
        Channels = 16,
        GoodChannels = 16,
        DurationS = 100,
        MedianNoiseUv = 10,
        Spikes = 16_000,
        SpikeRateHz = 10,
        ByChannel = [.. Enumerable.Range(0, 16).Select(channel => new ChannelSummary
        {
            Channel = channel,
            Name = $"CH{channel + 1}",
            Spikes = 1000,
            NoiseUv = 10,
            NoiseDrift = 1,
        })],
    };

    [Theory]
    [InlineData(0, ChannelHealth.Dead, "Pass")]
    [InlineData(1, ChannelHealth.Dead, "Pass")]
    [InlineData(2, ChannelHealth.Hum, "Warn channels")]
    [InlineData(8, ChannelHealth.Noisy, "Warn channels")]
    [InlineData(9, ChannelHealth.Noisy, "Fail channels")]
    [InlineData(9, ChannelHealth.MarkedBad, "Pass")]
    [InlineData(16, ChannelHealth.MarkedBad, "Fail channels")]
    public void FaultyChannelsCountAndMarkedOnesDoNot(int count, ChannelHealth health, string expected) =>
        Assert.Equal(expected, Outcome(With(count, channel => channel with { Health = health, ExcludedShare = 1 })));

    [Theory]
    [InlineData(10, 0, 0, "Pass")]
    [InlineData(6, 5, 0, "Warn trials")]
    [InlineData(51, 0, 0, "Fail trials")]
    [InlineData(0, 0, 1, "Warn trials_outside")]
    [InlineData(0, 0, 100, "Fail trials_outside")]
    public void SpoiltTrialsWarnAndThenFail(int contaminated, int gap, int outside, string expected) =>
        Assert.Equal(expected, Outcome(Good with { Trials = new() { Total = 100, Contaminated = contaminated, Gap = gap, Outside = outside } }));

    [Fact]
    public void WindowsThatOverhangAnEndWarnAndSayHowToShortenThem()
    {
        var session = Good with { Trials = new() { Total = 3, Partial = 3 } };

        Assert.Equal("Warn trials_partial", Outcome(session));
        Assert.Contains("trials.windowS", SessionRules.Judge(session).Reasons[0].Text);
    }

    [Fact]
    public void EveryOtherRuleHasItsLimit()
    {
        Assert.Equal("Warn artifacts", Outcome(Good with { ArtifactShare = 0.11 }));
        Assert.Equal("Fail artifacts", Outcome(Good with { ArtifactShare = 0.51 }));
        Assert.Equal("Warn gaps", Outcome(Good with { GapCount = 1, GapS = 0.0001 }));
        Assert.Equal("Fail gaps", Outcome(Good with { GapCount = 1, GapS = 11 }));
        Assert.Equal("Warn gaps", Outcome(Good with { GapCount = 1, GapS = 60, Trials = new() { Total = 5, Clean = 5 } }));
        Assert.Equal("Warn lost_signal", Outcome(Good with { LostShare = 0.011 }));
        Assert.Equal("Fail lost_signal", Outcome(Good with { LostShare = 0.26 }));
        Assert.Equal("Warn noise", Outcome(Good with { MedianNoiseUv = 41 }));
        Assert.Equal("Warn noise", Outcome(Good with { MedianNoiseUv = 0.01 }));
        Assert.Equal("Warn noise_drift", Outcome(With(2, channel => channel with { NoiseDrift = 0.6 })));
        Assert.Equal("Warn spikes", Outcome(Good with { SpikeRateHz = 0.05 }));
        Assert.Equal("Fail spikes", Outcome(Good with { SpikeRateHz = double.NaN }));
        Assert.Equal("Warn file", Outcome(Good with { Warnings = ["Cut short."] }));
        Assert.Equal("Pass", Outcome(Good with { Warnings = ["No unit is stored; assuming volts. Give --uv-per-step to change that."] }));
    }

    [Fact]
    public void TheRankingPutsTheUnreadFirstAndTheCleanestLast()
    {
        ArchiveEntry[] entries =
        [
            Entry("clean", Good), Entry("dusty", Good with { ArtifactShare = 0.05 }), Entry("fail", Good with { ArtifactShare = 0.6 }),
            new("error", "") { Problem = "?" }, Entry("warn", Good with { ArtifactShare = 0.4 }),
        ];

        Assert.Equal(["error", "fail", "warn", "dusty", "clean"], ArchiveEntry.Rank(entries).Select(entry => entry.Recording));
    }

    [Fact]
    public void ABaselineAllowsChangesWithinItsTolerance()
    {
        Assert.Empty(Changes(Good, 0));
        Assert.Empty(Changes(Good with { Spikes = 16_320, MedianNoiseUv = 10.1, EventsChecksum = "other" }, 0.02));
        Assert.Equal(["spikes 16000 → 16321"], Changes(Good with { Spikes = 16_321 }, 0.02));
        Assert.Equal(["the events differ"], Changes(Good with { EventsChecksum = "other" }, 0));
        Assert.Equal(["frames 0 → 1"], Changes(Good with { Frames = 1 }, 1));
        Assert.Equal(["CH1 spikes 1000 → 900"], Changes(With(1, channel => channel with { Spikes = 900 }), 0.02));
        Assert.Equal(["CH1 good → hum"], Changes(With(1, channel => channel with { Health = ChannelHealth.Hum }), 1));
        Assert.Equal(["median noise 10 → NaN"], Changes(Good with { MedianNoiseUv = double.NaN }, 1));
        Assert.Equal(["verdict pass → error"], BaselineComparison.Changes(Entry("r", Good), new("r", "") { Problem = "?" }, 1));

        static IEnumerable<string> Changes(SessionSummary now, double tolerance) => BaselineComparison.Changes(Entry("r", Good), Entry("r", now), tolerance);
    }

    [Fact]
    public void RovingLevelsAndEndlessLabelsFallIntoFewGroups()
    {
        var random = new Random(1);
        Marker[] trials = [.. Enumerable.Range(0, 500).Select(n => Trial(n % 2 == 0 ? $"{(random.NextDouble() * 60) - 40:0.00}" : $"sound {n}"))];
        var groups = new LevelGroups(trials);

        Assert.InRange(trials.Select(groups.Of).Distinct().Count(), 12, 25);
        Assert.Equal(new("≈-15 dB", -15), groups.Of(Trial("-16.3")));
        Assert.Equal("-16.3 dB", new LevelGroups([Trial("-16.3")]).Of(Trial("-16.3")).Label);

        static Marker Trial(string level) => new(0, MarkerKind.Trial, "") { Attributes = new Dictionary<string, string> { ["TMR"] = level } };
    }

    private static ArchiveEntry Entry(string name, SessionSummary session) => new(name, "") { Summary = SessionRules.Judge(session) };

    private static SessionSummary With(int count, Func<ChannelSummary, ChannelSummary> change) =>
        Good with { ByChannel = [.. Good.ByChannel.Select(channel => channel.Channel < count ? change(channel) : channel)] };

    private static string Outcome(SessionSummary session)
    {
        var judged = SessionRules.Judge(session);
        return string.Join(' ', judged.Reasons.Where(reason => reason.Grade != Grade.Pass).Select(reason => reason.Rule).Prepend(judged.Verdict.ToString()));
    }
}
