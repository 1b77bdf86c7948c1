using System.Runtime.InteropServices;
using NeuroStream.Pipeline.Tests.Live;
using NeuroStream.Pipeline.Tests.Replaying;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Observers;

public sealed class ObserverTests
{
    [Theory]
    [InlineData(null)]
    [InlineData(5000)]
    public async Task OneObserverSeesTheSameStreamLiveAndInReplay(int? blockFrames)
    {
        var live = new Witness();
        var pipeline = new LivePipeline(new() { BlockFrames = blockFrames });
        using var attachment = pipeline.Attach(live);
        var device = new HandFedDevice(LiveRig.Booth);
        var running = pipeline.RunAsync(_ => device, CancellationToken.None);
        device.Release(2.6, [.. LiveRig.Booth.Markers]);
        await Eventually.True(() => pipeline.Status().SettledSample > device.Frames(2.5));
        device.Lose(0.1);
        device.Release(2.3, [.. LiveRig.Booth.Markers]);
        device.End();
        await running.WaitAsync(Eventually.Patience);
        await attachment.Closed;

        var replayed = new Witness();
        using var replay = new Replay(ReplayTests.Play(new(LiveRig.Booth)), DenoiserProfile.Default);
        replay.Run([replayed]);

        Assert.Equal(["open", "end", "close"], live.Seen["life"]);
        Assert.Equal((1, 3, 3, 5 * 16), (live.Seen["gap"].Count, live.Seen["marker"].Count, live.Seen["trial"].Count, live.Seen["channel"].Count));
        Assert.True(live.Seen["spike"].Count > 500);
        Assert.Equal(replayed.Seen.Keys.Order(), live.Seen.Keys.Order());
        Assert.All(replayed.Seen, kind => Assert.Equal(kind.Value, live.Seen[kind.Key]));
        Assert.True(live.Raw.Count > 0 && live.Raw.SequenceEqual(replayed.Raw));
        Assert.True(live.Denoised.Count > 0 && live.Denoised.SequenceEqual(replayed.Denoised));
    }

    [Fact]
    public async Task AClientsMarkersReachAnObserverEvenAfterTheLastBlock()
    {
        await using var rig = new LiveRig();
        var witness = new Witness();
        using var attachment = rig.Pipeline.Attach(witness);
        await rig.Feed(0.2);
        rig.Pipeline.Mark(MarkerKind.Note, "first");
        await rig.Feed(0.2);
        rig.Pipeline.Mark(MarkerKind.Trial, "last");
        await rig.End();
        await attachment.Closed;

        Assert.Equal(["4883 first", "9766 last"], witness.Seen["marker"]);
        Assert.Single(witness.Seen["trial"]);
    }

    [Fact]
    public async Task AFailingLiveObserverIsClosedWithItsErrorAndHarmsNobodyElse()
    {
        await using var rig = new LiveRig(records: true);
        var cause = new IOException("disk full");
        var failing = new Witness { BeforeRaw = () => throw cause, ThrowsOnClose = true };
        var failed = rig.Pipeline.Attach(failing);
        var healthy = new Witness();
        var attachment = rig.Pipeline.Attach(healthy);
        await rig.Feed(1);
        await rig.End();

        Assert.Same(cause, await Assert.ThrowsAsync<IOException>(() => failed.Closed));
        Assert.Equal(["open", "close disk full"], failing.Seen["life"]);
        await attachment.Closed;
        Assert.NotEmpty(await rig.Spikes);
        Assert.Equal((await rig.Spikes).Count, healthy.Seen["spike"].Count);
        Assert.DoesNotContain(await rig.Events, happened => happened is FaultEvent { Fault.Kind: FaultKind.DenoiserFailed });
        LiveRig.Verified(rig.Session);
    }

    [Fact]
    public async Task AStuckObserverHoldsUpNeitherTheRecordingNorRawClientsAndIsToldWhatItMissed()
    {
        await using var rig = new LiveRig(records: true);
        using var release = new ManualResetEventSlim();
        var stuck = new Witness { BeforeRaw = () => release.Wait(Eventually.Patience) };
        var attachment = rig.Pipeline.Attach(stuck);
        using var raw = rig.Pipeline.Subscribe(new SignalSubscription(SignalTap.Raw) { MaxSeconds = 10 });
        await rig.Feed(7, denoised: false);
        long frames = 0;
        await Eventually.True(() =>
        {
            while (raw.TryRead(out var block, out _))
            {
                frames += block.FrameCount;
            }

            return frames == rig.Device.NextSample && rig.Pipeline.Status().Recording!.Frames == frames;
        });
        release.Set();
        await rig.End();
        await attachment.Closed;

        Assert.Contains("the denoiser fell behind", Assert.Single(stuck.Seen["gap"]));
    }

    [Fact]
    public async Task LeavingDuringACallClosesAnObserverAfterThatCall()
    {
        await using var rig = new LiveRig();
        Attachment? attachment = null;
        var witness = new Witness { BeforeRaw = () => attachment!.Dispose() };
        attachment = rig.Pipeline.Attach(witness);
        await rig.Feed(0.2);
        await attachment.Closed.WaitAsync(Eventually.Patience);
        await rig.End();

        Assert.Equal(["open", "close"], witness.Seen["life"]);
        Assert.False(witness.Seen.ContainsKey("spike"));
    }

    [Fact]
    public async Task AnObserverThatRefusesARunningStreamIsClosedWithTheReason()
    {
        await using var rig = new LiveRig();
        await rig.Pipeline.Ready;
        using var spikes = new SpikeSubscription { Channels = [16] };

        var refusal = Assert.Throws<InputException>(() => rig.Pipeline.Attach(spikes));
        Assert.Same(refusal, await Assert.ThrowsAsync<InputException>(() => spikes.WaitAsync().AsTask()));
    }

    [Fact]
    public void AReplayClosesItsObserversWithItsFaultAndThrowsAFaultInClosing()
    {
        static void Run(params IStreamObserver[] observers)
        {
            using var replay = new Replay(ReplayTests.Play(new(LiveRig.Booth)), DenoiserProfile.Classic);
            replay.Run(observers);
        }

        var bystander = new Witness();
        Assert.Throws<IOException>(() => Run(new Witness { BeforeRaw = () => throw new IOException("disk full") }, bystander));
        Assert.Equal(["open", "close disk full"], bystander.Seen["life"]);
        Assert.Throws<InvalidOperationException>(() => Run(new Witness { ThrowsOnClose = true }));
    }

    [Fact]
    public async Task ASubscriptionFollowsAReplayToo()
    {
        using var trials = new TrialSubscription();
        using var replay = new Replay(ReplayTests.Play(new(LiveRig.Booth)), DenoiserProfile.Classic);
        replay.Run([trials]);

        Assert.Equal([0, 1, 2], (await LiveRig.Collect(trials, batch => batch.Items)).Select(trial => trial.Index));
    }

    [Fact]
    public async Task ASixthUnitIsCountedWhileItsReaderStaysAndAfterItLeaves()
    {
        await using var rig = new LiveRig();
        var triggers = rig.Pipeline.Subscribe(new LosesEveryMarker());
        await rig.Pipeline.Ready;
        rig.Pipeline.Mark(MarkerKind.Note, "one");
        rig.Pipeline.Mark(MarkerKind.Note, "two");

        Assert.Equal(2, rig.Pipeline.CountDropped()["triggers"]);
        triggers.Dispose();
        rig.Pipeline.Mark(MarkerKind.Note, "three");
        Assert.Equal(2, rig.Pipeline.CountDropped()["triggers"]);
    }

    private sealed class LosesEveryMarker : ItemSubscription<Marker>
    {
        public override string Unit => "triggers";

        public override void OnMarker(Marker marker) => CountDropped(1);
    }

    /// <summary>Keeps all that it is told, and throws when a call is out of order or overlaps another.</summary>
    private sealed class Witness : IStreamObserver
    {
        private long _rawSample;
        private long _settledSample;
        private int _calls;

        public Dictionary<string, List<string>> Seen { get; } = [];

        public List<byte> Raw { get; } = [];

        public List<float> Denoised { get; } = [];

        public Action? BeforeRaw { get; init; }

        public bool ThrowsOnClose { get; init; }

        public DenoiserTaps Taps => DenoiserTaps.Denoised | DenoiserTaps.Waveforms;

        public void OnOpen(StreamInfo stream, bool isLive) => Note("life", "open");

        public void OnGap(Gap gap)
        {
            Assert.Equal(_rawSample, gap.StartSample);
            _rawSample = gap.EndSample;
            Note("gap", $"{gap}");
        }

        public void OnMarker(Marker marker)
        {
            Assert.True(marker.Sample >= _rawSample);
            Note("marker", $"{marker.Sample} {marker.Name}");
        }

        public void OnRaw(SignalBlock block)
        {
            Assert.Equal(1, Interlocked.Increment(ref _calls));
            try
            {
                BeforeRaw?.Invoke();
                Assert.Equal(["open"], Seen["life"]);
                Assert.Equal(_rawSample, block.FirstSample);
                _rawSample = block.EndSample;
                Raw.AddRange(block.Bytes);
            }
            finally
            {
                Interlocked.Decrement(ref _calls);
            }
        }

        public void OnOutput(DenoiserOutput output)
        {
            Assert.Equal(_settledSample, output.StartSample);
            Assert.True(output.SettledSample <= _rawSample);
            _settledSample = output.SettledSample;
            Denoised.AddRange(output.Denoised);
            foreach (var spike in output.Events)
            {
                Note("spike", $"{Transcript.Key(spike)} {Convert.ToBase64String(MemoryMarshal.AsBytes(output.Waveform(spike)))}");
            }
        }

        public void OnTrial(TrialResult trial)
        {
            Assert.Contains($"{trial.Trial.Sample} {trial.Trial.Name}", Seen["marker"]);
            Assert.True(_settledSample >= Math.Min(trial.WindowEndSample, _rawSample));
            Note("trial", Transcript.Key(trial));
        }

        public void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels)
        {
            foreach (var channel in channels)
            {
                Note("channel", $"{sample} {channel}");
            }
        }

        public void OnEnd()
        {
            Assert.Equal(_rawSample, _settledSample);
            Note("life", "end");
        }

        public void OnClose(Exception? error)
        {
            Note("life", $"close {error?.Message}".Trim());
            if (ThrowsOnClose)
            {
                throw new InvalidOperationException("It cannot close.");
            }
        }

        private void Note(string kind, string text)
        {
            Assert.Equal(0, Volatile.Read(ref _calls));
            Seen.TryAdd(kind, []);
            Seen[kind].Add(text);
        }
    }
}
