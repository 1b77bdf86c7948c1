namespace NeuroStream.Signals.Tests;

public class ReconfigureTests
{
    private static readonly Signal s_signal = Signal.Booth(new() { DurationS = 3, FirstTrialS = 0.5, ContaminatedShare = 1 });

    [Fact]
    public void AThresholdChangesAtTheReportedSample()
    {
        using var denoiser = new Denoiser(s_signal.Info, DenoiserProfile.Default);
        var run = new Run(denoiser).Feed(s_signal, 0, 30_001);
        long from = denoiser.Reconfigure(new() { Detection = new() { ThresholdSigma = 1000 } });
        run.Feed(s_signal, 30_001, s_signal.Frames).Flush();
        Assert.InRange(from, 30_001 - denoiser.DelayFrames, 30_001);
        Assert.Equal(s_signal.Denoise().Events.Where(spike => spike.Sample < from), run.Events);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 2)]
    public void ANewFilterTakesOverWithNoHole(int first, int second)
    {
        var (before, after) = (DenoiserProfile.BuiltIn[first], DenoiserProfile.BuiltIn[second]);
        using var denoiser = new Denoiser(s_signal.Info, before) { Taps = DenoiserTaps.Denoised };
        var run = new Run(denoiser).Feed(s_signal, 0, 30_001);
        long from = denoiser.Reconfigure(after);
        run.Feed(s_signal, 30_001, s_signal.Frames, 7).Flush();

        using var fresh = new Denoiser(s_signal.Info, after, 30_001);
        var alone = new Run(fresh).Feed(s_signal, 30_001, s_signal.Frames).Flush();
        var expected = s_signal.Denoise(before).Events.Where(spike => spike.Sample < from).Concat(alone.Events.Where(spike => spike.Sample >= from));
        Assert.Equal(expected, run.Events.Select(spike => spike with { WaveformFrames = 0 }));
        Assert.Equal([new SignalRun(0, s_signal.Frames)], run.Runs);
        Assert.Equal(s_signal.Values.Length, run.Denoised.Count);
        Assert.DoesNotContain(run.Unusable, span => span.Cause == UnusableCause.WarmUp && span.EndSample > Signal.At(0.25));
        Assert.Equal(fresh.GetChannel(s_signal.Truth.BrokenChannels[0]).Health, run.Health[^1].Health);
    }

    [Fact]
    public void AfterARestartTheLoggedCallsReplayExactly()
    {
        using var live = new Denoiser(s_signal.Info, DenoiserProfile.Default);
        var run = new Run(live).Feed(s_signal, 0, 15_000, 24);
        live.Reconfigure(DenoiserProfile.FromJson("""{"detection": {"frozen": true}}""", live.Profile));
        long from = live.Restart();
        var (start, log) = (live.Profile.ToJson(), new List<(int At, string Json)>());
        string[] changes =
            ["""{"channels": {"bad": [3]}}""", """{"filter": {"lowHz": 500}}""", """{"detection": {"frozen": false}}""", """{"detection": {"frozen": true}}"""];
        foreach (var (at, change) in ((int[])[16_000, 18_000, 40_000, 50_000]).Zip(changes))
        {
            run.Feed(s_signal, (int)live.NextSample, at, 24);
            live.Reconfigure(DenoiserProfile.FromJson(change, live.Profile));
            log.Add((at, live.Profile.ToJson()));
        }

        run.Feed(s_signal, 50_000, s_signal.Frames, 24).Flush();
        using var again = new Denoiser(s_signal.Info, DenoiserProfile.FromJson(start), 15_000);
        var replay = new Run(again);
        foreach (var (at, json) in log)
        {
            replay.Feed(s_signal, (int)again.NextSample, at);
            again.Reconfigure(DenoiserProfile.FromJson(json));
        }

        replay.Feed(s_signal, 50_000, s_signal.Frames).Flush();
        Assert.True(replay.Spikes.Count > 200);
        Assert.Equal(After(run), After(replay));
        Assert.Single(run.Health, change => change.Channel == s_signal.Truth.BrokenChannels[0]);

        IEnumerable<SpikeEvent> After(Run of) => of.Events.Where(spike => spike.Sample >= from).Select(spike => spike with { WaveformFrames = 0 });
    }

    [Fact]
    public void ARefusedProfileChangesNothing()
    {
        using var denoiser = new Denoiser(s_signal.Info, DenoiserProfile.Default);
        Assert.Throws<InputException>(() => denoiser.Reconfigure(new() { Channels = new() { Bad = [16] } }));
        Assert.Equal(s_signal.Denoise().Events, new Run(denoiser).Feed(s_signal, 0, s_signal.Frames).Flush().Events);
    }
}
