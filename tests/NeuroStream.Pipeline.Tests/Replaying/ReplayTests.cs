using NeuroStream.Pipeline.Tests.Live;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Replaying;

public sealed class ReplayTests
{
    /// <summary>Five seconds of the booth with its trials, and a tenth of a second lost inside the second trial.</summary>
    internal static HandFedDevice Play(HandFedDevice device)
    {
        device.Release(2.6, [.. LiveRig.Booth.Markers]);
        device.Lose(0.1);
        device.Release(2.3, [.. LiveRig.Booth.Markers]);
        device.End();
        return device;
    }

    [Theory]
    [InlineData(7, 1)]
    [InlineData(333, 2)]
    [InlineData(60_000, 3)]
    public void NeitherBlockSizeNorThreadsChangeWhatObserversSee(int blockFrames, int threads)
    {
        var expected = Transcript.Of(Play(new(LiveRig.Booth)), DenoiserProfile.Default, new() { Threads = 1 });
        var actual = Transcript.Of(Play(new(LiveRig.Booth)), DenoiserProfile.Default, new() { BlockFrames = blockFrames, Threads = threads });

        Assert.True(expected.Spikes.Count > 500);
        Assert.Equal(expected.Spikes, actual.Spikes);
        Assert.Equal(expected.Trials, actual.Trials);
        Assert.Equal(expected.Readings, actual.Readings);
        Assert.Equal((3, 5, 122_070, true), (actual.Trials.Count, actual.Readings.Count, actual.SettledSample, actual.HasEnded));
        Assert.Equal((63_477, 65_918), actual.Gaps.Select(gap => (gap.StartSample, gap.EndSample)).Single());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AFaultOfTheSourceIsThrownAsItWas(int threads)
    {
        var device = new HandFedDevice(LiveRig.Booth);
        var cause = new IOException("the share went away");
        device.Release(0.5);
        device.Fail(cause);

        Assert.Same(cause, Assert.Throws<IOException>(() => Transcript.Of(device, DenoiserProfile.Default, new() { Threads = threads })));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AnObserversFaultOrACancellationEndsAnEndlessReplay(int threads)
    {
        using var cancellation = new CancellationTokenSource();
        void Run(Action onRaw)
        {
            using var replay = new Replay(new HardwareSim.SyntheticBooth(), DenoiserProfile.Default, new() { Threads = threads, BlockFrames = 100 });
            replay.Run([new RawObserver(onRaw)], cancellation.Token);
        }

        Assert.Throws<IOException>(() => Run(() => throw new IOException("disk full")));
        Assert.Throws<OperationCanceledException>(() => Run(cancellation.Cancel));
    }

    [Theory]
    [InlineData(2, 1500)]
    [InlineData(5, 1500)]
    [InlineData(2, 1440)]
    [InlineData(5, 1440)]
    public void ThreadsThatShareGroupsAndChoresGiveWhatOneDoes(int threads, int blockFrames)
    {
        var profile = new DenoiserProfile { Reference = new() { GroupSize = 16 } };
        var stricter = profile with { Detection = new() { ThresholdSigma = 7 } };
        DenoiserAction[] steps = [new(DenoiserStep.Reconfigure, 30_000, 30_000, stricter), new(DenoiserStep.Reconfigure, 43_200, 43_200, profile)];
        Transcript Run(int count)
        {
            using var booth = new HardwareSim.SyntheticBooth(new() { Channels = 48, DurationS = 2.5 });
            return Transcript.Of(booth, profile, new() { Threads = count, BlockFrames = blockFrames, Steps = steps });
        }

        Transcript expected = Run(1), actual = Run(threads);
        Assert.True(expected.Spikes.Count > 500);
        Assert.Equal(expected.Spikes, actual.Spikes);
        Assert.Equal(expected.Readings, actual.Readings);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void WhatWasReadBeforeAFaultIsStillDelivered(int threads)
    {
        var device = new HandFedDevice(LiveRig.Booth);
        device.Release(0.5);
        device.Fail(new IOException("the share went away"));
        using var replay = new Replay(device, DenoiserProfile.Default, new() { Threads = threads, BlockFrames = 1000 });
        int blocks = 0;

        Assert.Throws<IOException>(() => replay.Run([new RawObserver(() => blocks++)]));
        Assert.Equal(13, blocks);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(int.MaxValue)]
    public void AnImpossibleBlockSizeIsRefused(int frames) =>
        Assert.Contains("--block", Assert.Throws<InputException>(() => new Replay(new HandFedDevice(LiveRig.Booth), null, new() { BlockFrames = frames })).Message);

    [Fact]
    public void ALoopKeepsSampleNumbersRisingAndRepeatsItsMarkers()
    {
        using var loop = new LoopingSource(() => new HardwareSim.SyntheticBooth(new() { DurationS = 0.1, FirstTrialS = 0.05 }));
        var (block, ends, markers) = (new SignalBlock(loop.Info, 2000), new List<long>(), new List<long>());
        while (ends.Count < 6 && loop.Read(block, CancellationToken.None))
        {
            Assert.Equal(ends.LastOrDefault(), block.FirstSample);
            ends.Add(block.EndSample);
            markers.AddRange(block.Markers.Select(marker => marker.Sample));
        }

        Assert.Equal([2000, 2441, 4441, 4882, 6882, 7323], ends);
        Assert.Equal([1221, 3662, 6103], markers);
    }

    private sealed class RawObserver(Action onRaw) : IStreamObserver
    {
        public void OnRaw(SignalBlock block) => onRaw();
    }
}
