using NeuroStream.Analysis.Quality;
using NeuroStream.Experiments.Quality;
using NeuroStream.HardwareSim;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Tests.Quality;

public sealed class SessionMeterTests
{
    private static readonly BoothOptions Tetrode = new() { Layout = BoothLayout.Tetrodes(1), Artifacts = ArtifactKinds.None, DurationS = 20 };

    [Fact]
    public void CopiesOpenInputsAndBlankingAreCountedApartAndFailNothing()
    {
        var summary = HandFed(output =>
        {
            output.EventList.AddRange(
                [new(10, 0, -50, Verdict.Spike), new(10, 1, -30, Verdict.Copy), new(11, 1, -30, Verdict.Copy), new(90, 0, -9, Verdict.Noise)]);
            output.HealthList.Add(new(500, 2, ChannelHealth.Open));
            output.UnusableList.AddRange(
            [
                new(1000, 6000, 0, UnusableCause.Blanked), new(1000, 6000, 1, UnusableCause.Blanked), new(500, 10_000, 2, UnusableCause.Excluded),
                new(0, 10_000, 3, UnusableCause.Excluded), new(0, 10_000, 4, UnusableCause.Excluded),
            ]);
        });

        Assert.Equal((1, 2, 1), (summary.Spikes, summary.Copies, summary.Rejected));
        Assert.Equal(["amplitude", "correlated", "artifact", "noise", "echo"], summary.RejectedByReason.Keys);
        Assert.Equal((0, 2, 0), (summary.ByChannel[1].Spikes, summary.ByChannel[1].Copies, summary.ByChannel[1].Rejected));
        Assert.Equal(0.2, summary.ByChannel[0].SpikeRateHz);
        Assert.Equal(0, summary.LostShare);
        Assert.Equal(10 / 20.5, summary.BlankedShare, 4);
        Assert.Equal((2, 3), (summary.GoodChannels, summary.OpenChannels));
        Assert.Equal(Grade.Pass, summary.Reasons.Single(reason => reason.Rule == "channels").Grade);
        Assert.Equal(Grade.Pass, summary.Reasons.Single(reason => reason.Rule == "open_inputs").Grade);
    }

    [Fact]
    public void AnInputThatComesLooseWarns()
    {
        var summary = HandFed(output =>
        {
            output.HealthList.Add(new(6000, 2, ChannelHealth.Open));
            output.UnusableList.Add(new(6000, 10_000, 2, UnusableCause.Excluded));
        });
        Assert.Contains("c (channel 2, 40 %)", summary.Reasons.Single(reason => reason is { Rule: "open_inputs", Grade: Grade.Warn }).Text);
        Assert.Equal(Grade.Pass, summary.Reasons.Single(reason => reason.Rule == "channels").Grade);
    }

    [Fact]
    public void SpikesThatPointTheOtherWayAreNamedWithTheSetting()
    {
        var summary = HandFed(_ => { }, otherWay: 1);
        var finding = summary.Reasons.Single(reason => reason.Rule == "polarity");
        Assert.Equal([1], summary.ByChannel.Where(channel => channel.PointsOtherWay).Select(channel => channel.Channel));
        Assert.Equal(Grade.Warn, finding.Grade);
        Assert.Contains("b (channel 1) are positive", finding.Text);
        Assert.Contains("detection.polarity", finding.Text);
    }

    [Fact]
    public void KeptMuscleIsSuspectAtAnyBlockSize()
    {
        // The classic profile keeps such bursts, whatever the default learns to reject.
        var options = Tetrode with { UnitsPerChannel = 0, Trials = false, Muscle = new(1, SizeUv: 25) };
        var profile = DenoiserProfile.Named("classic")!;
        profile = profile with { Reference = profile.Reference with { Method = ReferenceMethod.None }, CorrelationRejection = new() { Enabled = false } };
        var summary = Measure(options, profile);

        Assert.Equal(Grade.Warn, summary.Reasons.Single(reason => reason.Rule == "suspect_spikes").Grade);
        Assert.Equal(summary.ByChannel.Select(channel => channel.Crowding), Measure(options, profile, 37).ByChannel.Select(channel => channel.Crowding));
    }

    [Theory]
    [InlineData("evoked")]
    [InlineData("bursts")]
    [InlineData("muscle")]
    [InlineData("contaminated")]
    public void RealSpikesAreNotSuspect(string kind)
    {
        var options = kind switch
        {
            "evoked" => Tetrode with { UnitsPerChannel = 6, LevelsDb = [20], StimulusS = 0.05 },
            "bursts" => Tetrode with { UnitsPerChannel = 0, Units = [BoothUnits.Bursting(2)] },
            "muscle" => Tetrode with { Muscle = new() },
            _ => new() { DurationS = 20, Artifacts = ArtifactKinds.All, ContaminatedShare = 1, LevelsDb = [20] },
        };
        var summary = Measure(options, DenoiserProfile.Default);

        Assert.True(summary.Spikes > 100);
        Assert.DoesNotContain(summary.Reasons, reason => reason is { Rule: "suspect_spikes", Grade: not Grade.Pass });
    }

    private static SessionSummary Measure(BoothOptions options, DenoiserProfile profile, int? blockFrames = null)
    {
        using var booth = new SyntheticBooth(options);
        using var replay = new Replay(booth, profile, new() { BlockFrames = blockFrames });
        var meter = new SessionMeter(booth.Info, profile, options.Frames(options.DurationS!.Value));
        replay.Run([meter], CancellationToken.None);
        return Judge(meter);
    }

    /// <summary>Ten seconds at 1 kHz of five channels, of which the last two are not connected.</summary>
    private static SessionSummary HandFed(Action<DenoiserOutput> fill, int otherWay = -1)
    {
        ChannelInfo[] channels = [.. "abcde".Select(name => new ChannelInfo($"{name}") { IsConnected = name < 'd' })];
        var meter = new SessionMeter(new("test", 1000, channels, SampleFormat.Integer16), DenoiserProfile.Default, 10_000);
        var output = new DenoiserOutput(0) { SettledSample = 10_000 };
        fill(output);
        meter.OnOutput(output);
        meter.OnChannels(
            10_000,
            [.. channels.Select((channel, index) =>
                new ChannelStatus(channel.IsConnected ? ChannelHealth.Good : ChannelHealth.Open, 10, 40) { PointsOtherWay = index == otherWay })]);
        meter.OnEnd();
        return Judge(meter);
    }

    private static SessionSummary Judge(SessionMeter meter) => SessionRules.Judge(meter.Summarise(new() { NeurostreamVersion = "1", Recording = "r" }));
}
