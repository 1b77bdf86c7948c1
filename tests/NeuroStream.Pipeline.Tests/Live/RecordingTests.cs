using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Live;

public sealed class RecordingTests
{
    [Fact]
    public async Task StoppingTheServiceKeepsEverySampleMarkerAndSpike()
    {
        await using var rig = new LiveRig(records: true);
        await rig.Feed(1);
        rig.Pipeline.Mark(MarkerKind.Note, "saline");
        rig.Device.Lose(0.05);
        await rig.Feed(1, denoised: false);
        Assert.Throws<PipelineStateException>(() => rig.Pipeline.StopAcquisition());
        await rig.Stop();

        var recording = rig.AssertExact(rig.Session);
        Assert.Equal((48_828, 1, "saline"), (recording.FrameCount, recording.Gaps.Count, recording.Markers.Single().Name));
        Assert.Equal((await rig.Spikes).Count, LiveRig.Verified(rig.Session).MatchedEvents);
    }

    [Fact]
    public async Task StoppingTheServiceKeepsWhatTheDeviceHadAlreadySent()
    {
        await using var rig = new LiveRig(records: true);
        await rig.Pipeline.Ready;
        var held = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        rig.Device.OnRead = cancellation =>
        {
            held.TrySetResult();
            cancellation.WaitHandle.WaitOne();
        };
        rig.Device.Release(0.1);
        await held.Task;
        await rig.Stop();

        Assert.Equal(rig.Device.NextSample, rig.AssertExact(rig.Session).FrameCount);
    }

    [Fact]
    public async Task RecordingsStartedMidStreamReplayExactlyThroughChangesOfProfile()
    {
        await using var rig = new LiveRig();
        await rig.Feed(0.7);
        rig.Pipeline.Mark(MarkerKind.Trial, "marked ahead", sample: rig.Device.Frames(0.9));
        foreach (string? name in new[] { "first", null })
        {
            var began = await rig.Pipeline.StartRecordingAsync(name);
            await Assert.ThrowsAsync<PipelineStateException>(() => rig.Pipeline.StartRecordingAsync());
            rig.Device.Lose(name is null ? 0.01 : 0);
            await rig.Feed(0.6);
            rig.Pipeline.UpdateProfile($$$"""{"detection": {"thresholdSigma": {{{(name is null ? 5 : 4)}}}}}""");
            await rig.Feed(0.3);
            rig.Pipeline.SwitchProfile(name is null ? "default" : "classic");
            await rig.Feed(0.5);
            rig.Pipeline.FreezeThresholds(true);
            await rig.Feed(0.3, denoised: false);
            var ended = await rig.Pipeline.StopRecordingAsync();

            Assert.Equal(rig.Device.Frames(1.7), ended.Frames, 2.0);
            var recording = rig.AssertExact(began.Folder, rig.Device.NextSample - ended.Frames);
            Assert.Equal(name is null ? 0 : 1, recording.Markers.Count);
            var report = LiveRig.Verified(began.Folder);
            Assert.True(report.MatchedSpikes > 100);
            Assert.InRange(report.NotReplayed.Sum(span => span.EndSample - span.StartSample), 0, rig.Device.Frames(0.55));
        }
    }

    [Fact]
    public async Task BlankingReplaysExactlyWhenMarkersComeOnTimeEarlyOrLate()
    {
        await using var rig = new LiveRig(new() { Profile = new() { Blanking = new() { Markers = ["laser"], DurationMs = 30 } } }, records: true);
        await rig.Feed(0.6, markers: new Marker(rig.Device.Frames(0.4), MarkerKind.TtlRise, "laser"));
        rig.Pipeline.Mark(MarkerKind.Note, "laser", sample: rig.Device.Frames(0.59));
        rig.Pipeline.Mark(MarkerKind.Note, "laser", sample: rig.Device.Frames(0.9));
        rig.Pipeline.SwitchProfile("closed-loop");
        await rig.Feed(0.2);
        rig.Pipeline.Mark(MarkerKind.Note, "laser", sample: rig.Device.Frames(1));
        await rig.Feed(0.5);
        await rig.End();

        Assert.InRange(LiveRig.Verified(rig.Session).MatchedSpikes, 100, long.MaxValue);
        var spikes = await rig.Spikes;
        foreach (double fromS in new[] { 0.4, 0.6, 0.9, 1 })
        {
            Assert.DoesNotContain(spikes.Select(spike => spike.Sample), sample => sample > rig.Device.Frames(fromS) && sample < rig.Device.Frames(fromS + 0.02));
        }

        Assert.Equal(4, File.ReadLines(Path.Combine(rig.Session, "settings.jsonl")).Count(line => line.Contains("\"step\":\"blank\"")));
    }

    [Fact]
    public async Task ADiskThatStallsForFiveSecondsAt384ChannelsLosesNothing()
    {
        var wide = new HardwareSim.SyntheticBooth(new() { Channels = 384, DurationS = 0.1 }).ReadAll();
        var light = new DenoiserProfile { Reference = new() { Method = ReferenceMethod.None }, Detection = new() { Enabled = false } };
        await using var rig = new LiveRig(new() { Profile = light }, records: true, wide);
        await rig.Feed(0.1);
        rig.StallDisk();
        await rig.Feed(5.5, denoised: false);
        await Eventually.True(() => rig.Has(FaultKind.DiskSlow));
        Assert.InRange(rig.Pipeline.Status().Recording!.QueuedBytes, 5 * 24_414 * 768, long.MaxValue);
        rig.ResumeDisk();
        await Eventually.True(() => !rig.Has(FaultKind.DiskSlow));
        await rig.End();

        Assert.Equal(rig.Device.NextSample, rig.AssertExact(rig.Session).FrameCount);
    }

    [Fact]
    public async Task AStallThatOutlastsTheQueueIsAMarkedGapAndNeverDelaysSpikes()
    {
        await using var rig = new LiveRig(new() { Recording = new() { MaxQueuedBytes = 800_000 } }, records: true);
        await rig.Feed(0.5);
        await Eventually.True(() => rig.Pipeline.Status().Recording!.Frames == rig.Device.NextSample);
        rig.StallDisk();

        // A recorder that woke only after the queue had filled would free a place, and so cut the gap in two.
        await rig.Feed(0.1);
        await Eventually.True(() => rig.IsWaitingForDisk);
        await rig.Feed(1.9);
        await Eventually.True(() => rig.Has(FaultKind.RecordingGap));
        long lost = rig.Pipeline.Status().Recording!.LostFrames;
        rig.ResumeDisk();
        await Eventually.True(() => rig.Pipeline.Status().Recording!.QueuedBytes == 0);
        await rig.Feed(0.9);
        await rig.End();

        var recording = rig.AssertExact(rig.Session);
        Assert.Equal((lost, rig.Device.NextSample - lost), (recording.Gaps.Single().Item2, recording.FrameCount));
        Assert.True(LiveRig.Verified(rig.Session).NotReplayed.Max(span => span.EndSample) < rig.Device.Frames(2.8));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(123_457)]
    public async Task AFullDiskEndsTheRecordingIntactAndLoudlyWhileSpikesGoOn(int bytesLeft)
    {
        await using var rig = new LiveRig(records: true);
        await rig.Feed(0.5);
        await Eventually.True(() => rig.Pipeline.Status().Recording!.Frames == rig.Device.NextSample);
        rig.LeaveOnDisk(bytesLeft);
        await rig.Feed(0.5);
        await Eventually.True(() => rig.Pipeline.Status().Recording is null);

        Assert.Contains(
            rig.Pipeline.Status().Faults, fault => fault is { Kind: FaultKind.RecordingFailed, IsSevere: true } && fault.Message.Contains("No space left"));
        Assert.InRange(rig.AssertExact(rig.Session).FrameCount, rig.Device.Frames(0.5), rig.Device.Frames(0.7));
        await Assert.ThrowsAsync<InputException>(() => rig.Pipeline.StartRecordingAsync("still full"));
        rig.LeaveOnDisk(long.MaxValue);
        await rig.Pipeline.StartRecordingAsync("again");
        Assert.False(rig.Has(FaultKind.RecordingFailed));
        await rig.Feed(0.5);
        await rig.End();
        Assert.Contains(await rig.Spikes, spike => spike.Sample > rig.Device.Frames(1.2));
    }

    [Theory]
    [InlineData(2_000_000_000_000, false)]
    [InlineData(-1, false)]
    [InlineData(703_125_000, true)]
    [InlineData(0, true)]
    public async Task LowSpaceWarnsInMinutesAndNeverStopsARecording(long freeBytes, bool warns)
    {
        await using var rig = new LiveRig(new() { Recording = new() { FreeBytes = _ => freeBytes < 0 ? null : freeBytes } }, records: true);
        await rig.Feed(0.1);

        // A second is 24414.0625 frames of 16 samples and two 8-byte times.
        Assert.Equal(freeBytes < 0 ? null : freeBytes / 1_171_875.0 / 60, rig.Pipeline.Status().Recording!.MinutesLeft);
        Assert.Equal(warns, rig.Pipeline.Status().Faults.Any(fault => fault.Message.Contains($"room for {freeBytes / 70_312_500}.0 more minutes")));
        await rig.End();
        Assert.Equal(2441, rig.AssertExact(rig.Session).FrameCount);
    }

    [Fact]
    public async Task RecordingGoesOnWhenTheDenoiserThrows()
    {
        const long Poisoned = 20_000;
        static void Throw(SignalBlock block) => ArgumentOutOfRangeException.ThrowIfEqual(block.FirstSample <= Poisoned && Poisoned < block.EndSample, true);
        await using var rig = new LiveRig(new() { BeforeDenoising = Throw }, records: true);
        await rig.Feed(1.5);
        Assert.True(rig.Has(FaultKind.DenoiserFailed));
        await rig.Feed(3);
        Assert.False(rig.Has(FaultKind.DenoiserFailed));
        await rig.End();

        Assert.Equal(rig.Device.NextSample, rig.AssertExact(rig.Session).FrameCount);
        Assert.InRange(rig.Pipeline.Status().SkippedFrames, rig.Device.Frames(1), rig.Device.Frames(1.04));
        Assert.Contains(
            await rig.Events, happened => happened is UnusableEvent { Cause: UnusableCause.Gap, Sample: <= Poisoned, EndSample: > 44_000, Channels.Count: 16 });
        Assert.Equal((await rig.Spikes).Count, LiveRig.Verified(rig.Session).MatchedEvents);
    }

    [Fact]
    public async Task RecordingGoesOnWhenTheDenoiserFallsBehindAndTheSkipReplaysExactly()
    {
        using var goOn = new ManualResetEventSlim(true);
        await using var rig = new LiveRig(new() { BeforeDenoising = _ => goOn.Wait() }, records: true);
        await rig.Feed(0.5);
        goOn.Reset();
        await rig.Feed(6, denoised: false);
        await Eventually.True(() => rig.Has(FaultKind.DenoiserBehind) && rig.Pipeline.Status().Recording!.Frames == rig.Device.NextSample);
        goOn.Set();
        await rig.Feed(0.5);
        await rig.End();

        Assert.InRange(rig.Pipeline.Status().SkippedFrames, rig.Device.Frames(4.9), rig.Device.Frames(5.1));
        Assert.Equal(rig.Device.NextSample, rig.AssertExact(rig.Session).FrameCount);
        Assert.Equal((await rig.Spikes).Count, LiveRig.Verified(rig.Session).MatchedEvents);
    }

    [Fact]
    public async Task ASourceThatFailsClosesTheRecordingAndTellsEveryoneWhy()
    {
        await using var rig = new LiveRig(records: true);
        await rig.Feed(0.5, denoised: false);
        rig.Device.Fail(new InputException("the channel count changed"));

        await Assert.ThrowsAsync<InputException>(() => rig.Running);
        Assert.Contains("channel count changed", (await Assert.ThrowsAsync<PipelineStateException>(() => rig.Spikes)).Message);
        Assert.Equal((PipelineState.Failed, "the channel count changed"), (rig.Pipeline.Status().State, rig.Pipeline.Status().Trouble));
        Assert.Equal(rig.Device.NextSample, LiveRig.Verified(rig.Session).Frames);
    }

    [Fact]
    public void AClientsNameNeverLeavesTheRootOrReusesAFolder()
    {
        using var root = new TempFolder();
        var settings = new RecordingSettings { Root = root.Path };
        Directory.CreateDirectory(root["taken"]);
        string[] refused = ["..", "../x", "a/b", @"a\b", "/x", "C:x", ".hidden", "x.", "x ", "x\n", "nul", "COM1.txt", "taken", new('x', 101)];

        Assert.All(refused, name => Assert.Throws<InputException>(() => settings.ChooseFolder(name)));
        Assert.Equal(root["Maus 7_v1.2-ä"], settings.ChooseFolder("Maus 7_v1.2-ä"));
        Assert.Equal(root.Path, Path.GetDirectoryName(settings.ChooseFolder(null)));
        Assert.Equal(root["taken-2"], new RecordingSettings { Folder = root["taken"] }.ChooseFolder(null));
        Assert.Throws<PipelineStateException>(() => new RecordingSettings { Folder = root["taken"] }.ChooseFolder("named"));
        Assert.Throws<PipelineStateException>(() => new RecordingSettings().ChooseFolder(null));
    }
}
