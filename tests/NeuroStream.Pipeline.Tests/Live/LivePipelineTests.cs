using NeuroStream.Pipeline.Tests.Replaying;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Live;

public sealed class LivePipelineTests
{
    [Fact]
    public async Task LiveSpikesAndTrialsAreThoseOfAReplay()
    {
        await using var rig = new LiveRig();
        await rig.Feed(2.6, true, [.. LiveRig.Booth.Markers]);
        rig.Device.Lose(0.1);
        await rig.Feed(2.3, true, [.. LiveRig.Booth.Markers]);
        await rig.End();

        var replayed = Transcript.Of(ReplayTests.Play(new(LiveRig.Booth)), DenoiserProfile.Default);
        Assert.Equal(replayed.Spikes, (await rig.Spikes).Select(Transcript.Key));
        Assert.Equal(replayed.Trials, (await rig.Trials).Select(Transcript.Key));
        Assert.Equal(replayed.Gaps, (await rig.Events).OfType<GapEvent>().Select(happened => happened.Gap));
        Assert.Equal((PipelineState.Ended, 1, 2441), rig.Pipeline.Status() is var end ? (end.State, end.Gaps, end.GapFrames) : default);
    }

    [Fact]
    public async Task AGapIsOneUnusableEventAndRatesLeaveItOut()
    {
        await using var rig = new LiveRig(new() { Profile = DenoiserProfile.Classic });
        var bins = LiveRig.Collect(
            rig.Pipeline.Subscribe(new RateSubscription(500) { Channels = [5, 2] }),
            batch => Enumerable.Range(0, batch.Count).Select(bin => (batch.Bins[bin].Start, batch.Bins[bin].End, Second: batch.Counts(bin)[1])).ToList());
        await rig.Feed(1.1);
        rig.Device.Lose(0.25);
        await rig.Feed(0.9);
        await rig.End();

        var span = Assert.Single((await rig.Events).OfType<UnusableEvent>(), span => span.Cause == UnusableCause.Gap);
        Assert.Equal(16, span.Channels.Count);
        Assert.InRange(span.EndSample - span.Sample, rig.Device.Frames(0.25), rig.Device.Frames(0.28));
        var (all, spikes) = (await bins, await rig.Spikes);
        Assert.Equal([12_207, 24_414, 36_621, 48_828, 54_932], all.Select(bin => bin.End));
        Assert.All(all, bin => Assert.Equal(
            spikes.Count(spike => spike is { Channel: 2, Verdict: Verdict.Spike } && spike.Sample >= bin.Start && spike.Sample < bin.End), bin.Second.Spikes));
        Assert.Equal((12_207, 12_207 - (span.EndSample - span.Sample)), (all[1].Second.UsableFrames, all[2].Second.UsableFrames));
    }

    [Fact]
    public async Task AGapOfDaysCostsARateSubscriptionNoTime()
    {
        await using var rig = new LiveRig();
        using var rates = rig.Pipeline.Subscribe(new RateSubscription(1));
        await rig.Feed(0.3);
        rig.Device.Lose(200_000);
        await rig.Feed(0.3);
        await rig.End();

        Assert.True(rates.TryRead(out var batch));
        Assert.True(batch.Bins[^1].End > uint.MaxValue);
        Assert.InRange(batch.Missed + batch.Count, 200_000_599, 200_000_601);
    }

    [Fact]
    public async Task ASlowSubscriptionIsToldExactlyHowMuchItMissed()
    {
        await using var rig = new LiveRig();
        using var slow = rig.Pipeline.Subscribe(new SpikeSubscription { Rejected = true, Waveforms = true, MaxBytes = 10_000 });
        await rig.Feed(2);
        await rig.End();

        var all = await rig.Spikes;
        Assert.True(slow.TryRead(out var batch) && batch.Missed > 100);
        Assert.Equal(all.Skip((int)batch.Missed).Select(Transcript.Key), batch.Events.ToArray().Select(Transcript.Key));
        Assert.Equal(batch.Events[^1].AmplitudeUv, batch.Waveform(batch.Events[^1])[batch.Events[^1].TroughIndex]);
        Assert.Equal(batch.Missed, rig.Pipeline.CountDropped()["spikes"]);
    }

    [Fact]
    public async Task TheSteadyStateAllocatesNothingOnEitherThread()
    {
        // Pools and lists grow now and then, but anything allocated for each block or spike would show in every quarter of a second.
        List<long> acquiring = new(10_000), denoising = new(10_000);
        var settings = new LiveSettings { Profile = DenoiserProfile.Classic, BeforeDenoising = _ => denoising.Add(GC.GetAllocatedBytesForCurrentThread()) };
        await using var rig = new LiveRig(settings, records: true);
        using var signal = rig.Pipeline.Subscribe(new SignalSubscription(SignalTap.Denoised) { MaxSeconds = 0.2 });
        using var rates = rig.Pipeline.Subscribe(new RateSubscription(10) { MaxBytes = 1000 });
        using var observer = rig.Pipeline.Attach(new TrialTracker(LiveRig.Booth.Info, new(), _ => { }));
        rig.Device.OnRead = _ => acquiring.Add(GC.GetAllocatedBytesForCurrentThread() - rig.Device.OwnAllocatedBytes);
        for (int stretch = 0; stretch < 40; stretch++)
        {
            await rig.Feed(0.1);
            await Eventually.True(() => rig.Pipeline.Status().Recording!.QueuedBytes == 0);
        }

        await rig.End();
        Assert.All([acquiring, denoising], bytes => Assert.Contains(bytes.Chunk(bytes.Count / 16).SkipLast(1), stretch => stretch[^1] == stretch[0]));
    }

    [Fact]
    public async Task ASilentSourceIsAFaultUntilItSpeaksAgain()
    {
        await using var rig = new LiveRig(new() { SilenceMs = 100 });
        await Eventually.True(() => rig.Has(FaultKind.SourceSilent));
        Assert.Contains("no samples", rig.Pipeline.Status().Trouble);
        rig.Pipeline.NoteFromSource("the device now sends 32 channels");
        await Eventually.True(() => rig.Pipeline.Status().Trouble!.Contains("now sends 32 channels", StringComparison.Ordinal));
        await Eventually.True(() =>
        {
            rig.Device.Release(0.001);
            return rig.Pipeline.Status().Trouble is null;
        });
        await rig.Stop();

        var changes = (await rig.Events).OfType<FaultEvent>().Where(change => change.Fault.Kind == FaultKind.SourceSilent);
        Assert.Equal([true, false], changes.Take(2).Select(change => change.IsActive));
    }

    [Fact]
    public async Task AStoppedDevicesSamplesBecomeAGap()
    {
        await using var rig = new LiveRig();
        await rig.Feed(0.1);
        long stoppedAt = rig.Pipeline.StopAcquisition();
        await rig.Feed(0.01, denoised: false);
        rig.Pipeline.StartAcquisition();
        await rig.Feed(0.1);
        await rig.End();

        var gap = (await rig.Events).OfType<GapEvent>().Single().Gap;
        Assert.Equal((2441, 2441, "acquisition was stopped"), (stoppedAt, gap.StartSample, gap.Cause));
    }

    [Fact]
    public async Task AStoppedFileWaitsAndAtFullSpeedLosesNothing()
    {
        var pipeline = new LivePipeline(new() { Speed = double.PositiveInfinity, StartStopped = true });
        using var raw = pipeline.Subscribe(new SignalSubscription(SignalTap.Raw) { HoldsReplay = true, MaxSeconds = 0.2 });
        var running = pipeline.RunAsync(
            _ => new HardwareSim.SyntheticBooth(new HardwareSim.BoothOptions { FirstTrialS = 0.5 }.WithTrials(3)), CancellationToken.None);
        await pipeline.Ready;
        Assert.Equal((PipelineState.Stopped, 0), (pipeline.Status().State, pipeline.StartAcquisition()));
        var (bytes, markers) = (new List<byte>(), 0);
        while (await raw.WaitAsync() && raw.TryRead(out var block, out _))
        {
            bytes.AddRange(block.Bytes);
            markers += block.Markers.Count;
            if (markers == 1 && block.Markers.Count > 0)
            {
                Assert.Equal(pipeline.StopAcquisition(), pipeline.StartAcquisition());
            }
        }

        await running;
        Assert.True(LiveRig.Booth.Bytes.SequenceEqual([.. bytes]));
        Assert.Equal((3, 0), (markers, pipeline.Status().SkippedFrames));
    }

    [Fact]
    public async Task OverrulesAndFreezingApplyFromTheSampleReported()
    {
        await using var rig = new LiveRig();
        await rig.Feed(1);
        long badFrom = rig.Pipeline.OverruleChannels([3], Overrule.Bad).Sample;
        rig.Pipeline.FreezeThresholds(true);
        float frozenUv = rig.Pipeline.Channels()[4].ThresholdUv;
        await rig.Feed(1);
        Assert.Equal((ChannelHealth.MarkedBad, frozenUv), (rig.Pipeline.Channels()[3].Health, rig.Pipeline.Channels()[4].ThresholdUv));
        Assert.Equal([3], rig.Pipeline.SwitchProfile("closed-loop").Profile.Channels.Bad);
        Assert.Throws<InputException>(() => rig.Pipeline.UpdateProfile("""{"filter": {"highHz": 20000}}"""));
        Assert.Throws<InputException>(() => rig.Pipeline.OverruleChannels([16], Overrule.Good));
        await rig.Feed(0.5);
        long backFrom = rig.Pipeline.OverruleChannels([3], Overrule.Automatic).Sample;
        await rig.Feed(2);
        await rig.End();

        long[] spikes = [.. (await rig.Spikes).Where(spike => spike is { Channel: 3, Verdict: Verdict.Spike }).Select(spike => spike.Sample)];
        Assert.True(spikes[0] < badFrom && spikes[^1] > backFrom);
        Assert.DoesNotContain(spikes, sample => sample >= badFrom && sample < backFrom);
        Assert.Equal([ChannelHealth.MarkedBad, ChannelHealth.Good],
            (await rig.Events).OfType<HealthEvent>().Where(one => one.Change.Channel == 3).Select(one => one.Change.Health));
    }
}
