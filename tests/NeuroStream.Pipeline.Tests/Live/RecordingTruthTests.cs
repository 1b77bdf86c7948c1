using NeuroStream.Pipeline.Verification;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Live;

/// <summary>What the service says about a recording that something else has harmed.</summary>
public sealed class RecordingTruthTests
{
    [SkippableFact]
    public async Task AFileThatIsCutShortIsNotFilledWithZerosOrCalledIntact()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows does not let an open file be cut.");
        await using var rig = await Recorded();
        string samples = Path.Combine(rig.Session, SessionLayout.IntegerSamples);
        using (var file = new FileStream(samples, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
        {
            file.SetLength(3200);
        }

        await rig.Feed(0.2);
        string message = await Failure(rig);

        Assert.Contains("cut short by another program", message);
        Assert.DoesNotContain("intact", message);
        Assert.Equal(100, rig.AssertExact(rig.Session).FrameCount);
    }

    [SkippableFact]
    public async Task AFileThatWasReplacedIsLeftAloneAndTheRecordingIsRescuedBesideIt()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux tells which file is open.");
        await using var rig = await Recorded();
        File.WriteAllText(rig.Folder["edited"], "mine");
        File.Move(rig.Folder["edited"], Path.Combine(rig.Session, SessionLayout.Events), overwrite: true);

        Assert.Contains($"rescued to {rig.Session}-rescued", await Failure(rig));
        Assert.Equal("mine", File.ReadAllText(Path.Combine(rig.Session, SessionLayout.Events)));
        Assert.Equal(rig.Device.NextSample, LiveRig.Verified($"{rig.Session}-rescued").Frames);
    }

    [Fact]
    public async Task WhatASlowDiskLosesAtTheEndIsAGapAndAFailure()
    {
        await using var rig = await Recorded(new() { MaxQueuedBytes = 200_000 });
        rig.StallDisk();
        await rig.Feed(0.05);
        await Eventually.True(() => rig.IsWaitingForDisk);
        await rig.Feed(1);
        var stopping = rig.Pipeline.StopRecordingAsync();
        rig.ResumeDisk();

        Assert.Contains("too slow", (await Assert.ThrowsAsync<PipelineStateException>(() => stopping)).Message);
        var gap = SessionLog.Read(rig.Session, SessionLayout.Gaps, Assert.Fail).OfType<GapEntry>().Single();
        Assert.Equal((rig.AssertExact(rig.Session).FrameCount, rig.Device.NextSample), (gap.StartSample, gap.EndSample));
        Assert.True(rig.Pipeline.HasFailed);
    }

    [Fact]
    public async Task ALateMarkerForAFolderThatHasGoneIsReported()
    {
        await using var rig = await Recorded();
        await rig.Pipeline.StopRecordingAsync();
        Directory.Move(rig.Session, rig.Folder["archived"]);
        rig.Pipeline.Mark(MarkerKind.Note, "late", sample: 100);
        await rig.End();

        Assert.Contains(await rig.Events, happened => happened is FaultEvent fault && fault.Fault.Message.Contains("could not be added"));
        Assert.False(Directory.Exists(rig.Session));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 0)]
    [InlineData(1, 3200)]
    public async Task ACopyThatBrokeOffDoesNotPassForACrash(int checkpoints, int sampleBytes)
    {
        await using var rig = await Recorded();
        await rig.End();
        string checksums = Path.Combine(rig.Session, SessionLayout.Checksums), samples = Path.Combine(rig.Session, SessionLayout.IntegerSamples);
        File.WriteAllLines(checksums, File.ReadAllLines(checksums)[..checkpoints]);
        File.WriteAllBytes(samples, File.ReadAllBytes(samples)[..sampleBytes]);

        Assert.Contains(SessionVerifier.Verify(rig.Session, replay: false).Differences, difference => difference.File == SessionLayout.IntegerSamples);
    }

    [Fact]
    public async Task StalledClientsShareOneBudgetAndGiveItBackWhenTheyLeave()
    {
        const int Budget = 16 << 20;
        await using var rig = new LiveRig(new() { ClientBytes = Budget });
        await rig.Pipeline.Ready;
        var first = rig.Pipeline.Subscribe(new SignalSubscription(SignalTap.Denoised));
        double roomMs = first.RoomMs;
        await rig.Feed(1);
        SignalSubscription[] others = [.. Enumerable.Range(0, 20).Select(_ => rig.Pipeline.Subscribe(new SignalSubscription(SignalTap.Denoised)))];
        await rig.Feed(0.8);

        long held = 0;
        foreach (var client in others.Append(first))
        {
            Assert.True(client.Dropped > 0);
            while (client.TryRead(out var block, out _))
            {
                held += block.Bytes.Length;
            }
        }

        Assert.InRange(held, 1, Budget / 2);
        Array.ForEach(others, client => client.Dispose());
        Assert.Equal(roomMs, first.RoomMs);
    }

    private static async Task<LiveRig> Recorded(RecordingSettings? settings = null)
    {
        var rig = new LiveRig(new() { Recording = settings ?? new() }, records: true);
        for (int part = 0; part < 5; part++)
        {
            await rig.Feed(0.1);
            await Eventually.True(() => rig.Pipeline.Status().Recording!.Frames == rig.Device.NextSample);
        }

        return rig;
    }

    private static async Task<string> Failure(LiveRig rig)
    {
        await Eventually.True(() => rig.Pipeline.Status().Recording is null);
        return rig.Pipeline.Status().Faults.Single(fault => fault.Kind == FaultKind.RecordingFailed).Message;
    }
}
