using NeuroStream.Pipeline.Tests.Live;
using NeuroStream.Pipeline.Verification;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Rules;

/// <summary>A hand-fed device keeps no time, so these allow a sample to be a minute old unless age is the point.</summary>
public class LiveRuleTests
{
    private const string Patient = "'maxAgeMs': 60000, 'maxRateHz': 100";
    private const string Spiking = "'when': {'spikes': 1, 'channels': '0-15'}, 'lockoutMs': 20, 'blankMs': 0";

    private static readonly string s_everyKind = $$$"""
        {'limits': { {{{Patient}}} }, 'rules': [
          {'name': 'spike', 'send': 'udp', {{{Spiking}}}, 'shamShare': 0.3, 'delayMs': [0, 40]},
          {'name': 'rate', 'send': 'udp2', 'when': {'rateAboveHz': 300, 'windowMs': 50, 'channels': '0-15'}, 'blankMs': 0, 'gate': {'line': 'go'}},
          {'name': 'power', 'send': 'udp3', 'when': {'powerAboveSd': 2, 'bandHz': [150, 250], 'baselineS': 0.3, 'channels': [1, 2]}, 'blankMs': 0},
          {'name': 'phase', 'send': 'udp4', 'when': {'phaseDeg': 0, 'bandHz': [20, 40], 'minAmplitudeUv': 0, 'channels': [1]}, 'blankMs': 0}]}
        """;

    private readonly FakeOutputs _outputs = new();

    [Fact]
    public async Task NothingLeavesUntilArmedAndThenWhatLeavesIsWhatWasLogged()
    {
        await using var rig = Start(Scene.One(Spiking, Patient), records: true);
        var loop = rig.Pipeline.Loop!;
        var told = LiveRig.Collect(loop.Subscribe(), batch => batch.Decisions.Span.ToArray());
        await rig.Feed(0.7);
        Assert.True(Count(rig, TriggerOutcome.Disarmed) > 0);
        Assert.Empty(_outputs["a"].Sent);

        loop.Arm();
        await FeedUntilSent(rig);
        loop.Disarm();
        await Eventually.True(() => !_outputs["a"].IsHigh);
        await rig.Feed(0.3);
        await rig.End();

        Assert.True(_outputs["a"].IsClosed);
        var log = Log(rig.Session);
        var fired = log.OfType<DecisionEntry>().Where(entry => entry.Outcome == TriggerOutcome.Fired).Select(entry => entry.Sample);
        Assert.Equal(fired.Except(log.OfType<WithheldEntry>().Select(entry => entry.Sample)), _outputs["a"].Sent);
        Assert.Equal(_outputs["a"].Sent, (await told).Where(decision => decision.Outcome == TriggerOutcome.Fired).Select(decision => decision.Sample));
        Assert.Equal([RuleInput.Armed, RuleInput.Disarmed], log.OfType<RuleInputEntry>().Select(entry => entry.Input));
        Assert.Equal((await told).Count, LiveRig.Verified(rig.Session).MatchedDecisions);
        Assert.Throws<PipelineStateException>(loop.Arm);
    }

    [Fact]
    public async Task ARecordingThatStartsInMidRunIsCheckedThroughGapsLateMarkersAndNewRules()
    {
        await using var rig = Start(s_everyKind, isArmed: true);
        await rig.Feed(0.8);
        string session = (await rig.Pipeline.StartRecordingAsync("later")).Folder;
        await rig.Feed(0.5);
        rig.Pipeline.Mark(MarkerKind.TtlRise, "go", sample: rig.Device.NextSample - 5000);
        await rig.Feed(0.5);
        rig.Device.Lose(0.2);
        await rig.Feed(0.5);
        rig.Pipeline.Loop!.Replace(s_everyKind.Replace('\'', '"').Replace("0.3,", "0.2,"), CancellationToken.None);
        rig.Pipeline.Loop.Arm();
        await rig.Feed(0.7);
        await rig.End();

        var decisions = Log(session).OfType<DecisionEntry>().ToList();
        var report = LiveRig.Verified(session);
        long exactFrom = report.FirstSample + rig.Device.Frames(0.27);
        Assert.Equal(4, decisions.Where(entry => entry.Outcome == TriggerOutcome.Fired && entry.Sample > exactFrom).DistinctBy(entry => entry.Rule).Count());
        Assert.Equal(decisions.Count, report.MatchedDecisions + report.UncheckedDecisions);
        Assert.InRange(report.UncheckedDecisions, 1, decisions.Count(entry => entry.Sample < exactFrom));
    }

    [Theory]
    [InlineData("\"outcome\":\"sham\"", "\"outcome\":\"fired\"", "fired for a match")]
    [InlineData("\"outcome\":\"fired\"", "\"outcome\":\"stale\"", "but the replay gives fired")]
    [InlineData("\"input\":\"armed\"", "\"input\":\"disarmed\"", "but the replay gives disarmed")]
    [InlineData("\"type\":\"decision\"", "\"type\":\"unknown\"", "nothing was logged")]
    [InlineData("\"0-15\"", "\"0-1\"", "but the replay gives nothing")]
    public async Task ADecisionThatDoesNotFollowFromTheSignalIsFound(string was, string becomes, string message)
    {
        await using var rig = Start(Scene.One(Spiking.Replace("20", "50") + ", 'shamShare': 0.5, 'delayMs': 1", Patient), records: true, isArmed: true);
        await rig.Feed(1);
        await rig.End();
        string path = Path.Combine(rig.Session, SessionLayout.Triggers);
        File.WriteAllText(path, File.ReadAllText(path).Replace(was, becomes));
        Assert.Contains(SessionVerifier.Verify(rig.Session).Differences, difference => difference.Message.Contains(message));
    }

    [Fact]
    public async Task AStuckOutputDelaysNothingAndWhatWaitedTooLongIsNeverSent()
    {
        await using var rig = Start($$$"""
            {'limits': {'maxAgeMs': 60000, 'maxRateHz': 100}, 'rules': [
              {'name': 'slow', 'send': 'a', {{{Spiking}}} }, {'name': 'quick', 'send': 'udp', {{{Spiking}}} }]}
            """, records: true, isArmed: true);
        _outputs["a"].Stall();

        // The first trigger must have left the queue before the others fill it.
        await rig.Feed(0.6);
        await Eventually.True(() => _outputs["a"].IsStuck);
        await rig.Feed(0.9);
        Assert.NotEmpty(_outputs["udp"].Sent);
        Assert.True(Count(rig, TriggerOutcome.Busy) > 0);

        // Newer samples than these prove them old, without any waiting.
        rig.Device.Lose(600);
        await rig.Feed(0.02, denoised: false);
        await Eventually.True(() => rig.Pipeline.Loop!.AgeMs(rig.Device.Frames(2)) > 60_000);
        _outputs["a"].Resume();
        await Eventually.True(() => Count(rig, TriggerOutcome.Stale) >= 16);
        await rig.End();
        Assert.Single(_outputs["a"].Sent);
        Assert.True(LiveRig.Verified(rig.Session).WithheldTriggers > 16);
    }

    [Fact]
    public async Task DisarmingDropsWhatWaitsEvenIfItIsArmedAgain()
    {
        await using var rig = Start(Scene.One(Spiking, Patient), isArmed: true);
        _outputs["a"].Stall();
        await rig.Feed(1);
        await Eventually.True(() => _outputs["a"].IsStuck);
        rig.Pipeline.Loop!.Disarm();
        rig.Pipeline.Loop.Arm();
        _outputs["a"].Resume();
        await Eventually.True(() => Count(rig, TriggerOutcome.Disarmed) > 10);
        Assert.False(_outputs["a"].IsHigh);
        Assert.Single(_outputs["a"].Sent);
    }

    [Fact]
    public async Task ATriggerThatWaitsForItsDeviceIsDroppedByDisarming()
    {
        await using var rig = Start(Scene.One(Spiking.Replace("20", "60000"), Patient), isArmed: true);
        _outputs["a"].StallsBeforeCommand = true;
        _outputs["a"].Stall();
        await rig.Feed(0.6);
        await Eventually.True(() => _outputs["a"].IsStuck);
        rig.Pipeline.Loop!.Disarm();
        _outputs["a"].Resume();
        await Eventually.True(() => Count(rig, TriggerOutcome.Disarmed) == 1);
        Assert.Empty(_outputs["a"].Sent);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ATriggerInItsDelayIsNotSentByALaterArming(bool wasArmed)
    {
        string once = Spiking.Replace("20", "60000") + ", 'delayMs': 1000";
        await using var rig = Start(Scene.One(once, Patient), records: true, isArmed: wasArmed);
        await rig.Feed(0.8);
        rig.Pipeline.Loop!.Disarm();
        rig.Pipeline.Loop.Arm();
        await rig.Feed(1.1);
        await rig.End();
        Assert.Empty(_outputs["a"].Sent);
        Assert.Equal(1, Count(rig, TriggerOutcome.Disarmed));
        Assert.True(LiveRig.Verified(rig.Session).MatchedDecisions > 0);
    }

    [Theory]
    [InlineData("output", "the output a failed: unplugged")]
    [InlineData("denoiser", "The denoiser failed")]
    [InlineData("source", "cable")]
    [InlineData("disk", "RECORDING HAS STOPPED")]
    [InlineData("stop", "acquisition was stopped")]
    [InlineData("replace", "the rules were replaced")]
    public async Task AFaultOrAStopDisarmsAndDrivesTheOutputLow(string what, string reason)
    {
        bool breaks = false;
        var settings = new LiveSettings { BeforeDenoising = _ => Assert.False(Volatile.Read(ref breaks)) };
        await using var rig = Start(Scene.One(Spiking, Patient), records: what == "disk", isArmed: true, settings);
        await FeedUntilSent(rig);
        Action cause = what switch
        {
            "output" => () => _outputs["a"].Break("unplugged"),
            "denoiser" => () => Volatile.Write(ref breaks, true),
            "source" => () => rig.Device.Fail(new IOException("cable")),
            "disk" => () => rig.LeaveOnDisk(0),
            "stop" => () => rig.Pipeline.StopAcquisition(),
            _ => () => rig.Pipeline.Loop!.Replace("""{"rules": []}""", CancellationToken.None),
        };
        cause();
        rig.Device.Release(0.1);
        await Eventually.True(() => !rig.Pipeline.Loop!.Status().IsArmed && !_outputs["a"].IsHigh);
        Assert.Contains(reason, rig.Pipeline.Loop!.Status().WhyDisarmed);
        if (what is "output" or "denoiser" or "source")
        {
            Assert.Throws<PipelineStateException>(rig.Pipeline.Loop.Arm);
        }
    }

    [Fact]
    public async Task TheTotalDisarmsAndOutlastsNewRulesAndRulesThatAreRefusedChangeNothing()
    {
        await using var rig = Start(Scene.One(Spiking, Patient + ", 'maxTotal': 3").Replace("'a'", "'udp'"), isArmed: true);
        var loop = rig.Pipeline.Loop!;
        await rig.Pipeline.Ready;
        void Send(string rules) => loop.Replace(rules.Replace('\'', '"'), CancellationToken.None);
        Assert.Throws<InputException>(() => Send(Scene.One(Spiking).Replace("'a'", "'unplugged'")));
        Assert.Throws<InputException>(() => Send(Scene.One(Spiking, "'maxTotal': 4")));
        Assert.True(loop.Status().IsArmed);

        await rig.Feed(1);
        Assert.Equal((false, 3), (loop.Status().IsArmed, loop.Status().Total));
        Send(Scene.One(Spiking).Replace("'a'", "'b'").Replace("'r'", "'fresh'"));
        await rig.Feed(0.2);
        Assert.Contains("limit of 3 triggers", Assert.Throws<PipelineStateException>(loop.Arm).Message);
        Assert.Equal(3, _outputs["udp"].Sent.Length);
    }

    [Fact]
    public async Task SamplesThatComeFasterThanRealTimeCannotOutrunTheRateLimit()
    {
        // A file that plays as fast as it can: its sample numbers span minutes, and the limit is one trigger in 100 s.
        using var source = new HardwareSim.SyntheticBooth(new HardwareSim.BoothOptions { Channels = 2 }.WithTrials(1));
        var pipeline = new LivePipeline(new() { Speed = double.PositiveInfinity });

        // An output that cannot block is sent to at once, so its trigger is out before the end of the file disarms.
        var rules = Scene.Read("""
            {'limits': {'maxAgeMs': 20000, 'maxRateHz': 0.01}, 'rules': [
              {'name': 'r', 'send': 'udp', 'when': {'spikes': 1, 'channels': [0, 1]}, 'blankMs': 0}]}
            """);
        using var loop = pipeline.CloseLoop(_outputs, rules.Limits, _ => { });
        loop.Use(rules, source.Info, CancellationToken.None);
        loop.Arm();
        await pipeline.RunAsync(_ => new SkippingSource(source), CancellationToken.None).WaitAsync(Eventually.Patience);
        Assert.True(loop.Status().Total > 1);
        Assert.Single(_outputs["udp"].Sent);
    }

    [Fact]
    public async Task ABacklogAtTheFirstConnectionFiresNothingAndItsRefusalsAreVerified()
    {
        using var folder = new TempFolder();
        using var booth = new HardwareSim.SyntheticBooth(new() { DurationS = 1 });
        var pipeline = new LivePipeline(new() { SilenceMs = double.MaxValue, Recording = new() { Folder = folder["session"] } });
        var rules = Scene.Read(Scene.One(Spiking, Patient));
        using var loop = pipeline.CloseLoop(_outputs, rules.Limits, _ => { });
        loop.Use(rules, booth.Info, CancellationToken.None);
        loop.Arm();

        // The end of a source disarms, so the device stays until its backlog has been decided.
        bool IsDecided() => loop.Status().Rules[0].Counts[TriggerOutcome.UnknownAge] + _outputs["a"].Sent.Length > 0;
        await pipeline.RunAsync(_ => new BackloggedDevice(booth, IsDecided), CancellationToken.None).WaitAsync(Eventually.Patience);
        Assert.Empty(_outputs["a"].Sent);
        Assert.Contains(Log(folder["session"]), entry => entry is DecisionEntry { Outcome: TriggerOutcome.UnknownAge, AgeMs: null });
        Assert.True(LiveRig.Verified(folder["session"]).MatchedDecisions > 0);
    }

    [Fact]
    public async Task AGateShutsForAnEdgeThatCameWhileAcquisitionWasStopped()
    {
        await using var rig = Start(Scene.One(Spiking + ", 'gate': {'line': 'go'}", Patient));
        await rig.Feed(0.6, markers: new Marker(0, MarkerKind.TtlRise, "go"));
        Assert.Equal(0, Count(rig, TriggerOutcome.Gate));
        rig.Pipeline.StopAcquisition();
        await rig.Feed(0.1, denoised: false, new Marker(rig.Device.NextSample, MarkerKind.TtlFall, "go"));
        rig.Pipeline.StartAcquisition();
        rig.Pipeline.Loop!.Arm();
        await rig.Feed(0.6);
        await rig.End();
        Assert.True(Count(rig, TriggerOutcome.Gate) > 0);
        Assert.Empty(_outputs["a"].Sent);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void DisarmingWhileTheSourceIsAwaitedCallsOffArmingAtTheStart(bool disarms)
    {
        using var loop = new LivePipeline(new()).CloseLoop(_outputs, new(), _ => { });
        loop.ArmAtStart();
        Assert.True(loop.IsInUse);
        if (disarms)
        {
            loop.Disarm();
        }

        loop.Use(Scene.Read(Scene.One(Spiking)), LiveRig.Booth.Info, CancellationToken.None);
        Assert.Equal(!disarms, loop.Status().IsArmed);
    }

    [Fact]
    public async Task ChangingTheUnitsDisarmsRulesThatNameOne()
    {
        await using var rig = Start(Scene.One("'when': {'spikes': 1, 'units': [1]}"), isArmed: true);
        await rig.Feed(0.1);
        rig.Pipeline.Loop!.OnEvent(new UnitsEvent(0, null, "Sorting has stopped."));
        Assert.Equal("the units were changed", rig.Pipeline.Loop.Status().WhyDisarmed);
    }

    [Fact]
    public async Task DecidingSendingAndLoggingAllocateNothing()
    {
        var allocated = new AllocationMeter();
        await using var rig = Start(s_everyKind, records: true, isArmed: true, prepare: allocated.Around);
        await rig.Feed(0.5, markers: new Marker(0, MarkerKind.TtlRise, "go"));

        // Lists grow to fit the largest block so far, so the steady state is any stretch in which none is larger.
        await Eventually.True(async () =>
        {
            long before = allocated.Bytes;
            int sent = _outputs["udp"].Sent.Length;
            await rig.Feed(0.5);
            return allocated.Bytes == before && _outputs["udp"].Sent.Length > sent;
        });
        Assert.True(allocated.Bytes > 0);
    }

    private static List<SessionEntry> Log(string session) => [.. SessionLog.Read(session, SessionLayout.Triggers, Assert.Fail)];

    private static long Count(LiveRig rig, TriggerOutcome outcome) => rig.Pipeline.Loop!.Status().Rules[0].Counts[outcome];

    private async Task FeedUntilSent(LiveRig rig)
    {
        await rig.Feed(0.6);
        await Eventually.True(() => _outputs["a"].IsHigh);
    }

    private LiveRig Start(string json, bool records = false, bool isArmed = false, LiveSettings? settings = null, Action<LivePipeline, Action>? prepare = null) =>
        new((settings ?? new()) with { SilenceMs = double.MaxValue, SourceKeepsTime = false }, records, prepare: pipeline =>
        {
            var rules = Scene.Read(json);
            void CloseLoop() => pipeline.CloseLoop(_outputs, rules.Limits, _ => { }).Use(rules, LiveRig.Booth.Info, CancellationToken.None);
            (prepare ?? ((_, attach) => attach()))(pipeline, CloseLoop);
            if (isArmed)
            {
                pipeline.Loop!.Arm();
            }
        });

    /// <summary>Counts what the denoiser's thread allocates in the observer that is attached between its two halves.</summary>
    private sealed class AllocationMeter
    {
        private long _bytes;

        public long Bytes => Interlocked.Read(ref _bytes);

        public void Around(LivePipeline pipeline, Action attach)
        {
            long before = 0;
            pipeline.Attach(new Probe(() => before = GC.GetAllocatedBytesForCurrentThread()));
            attach();
            pipeline.Attach(new Probe(() => Interlocked.Add(ref _bytes, GC.GetAllocatedBytesForCurrentThread() - before)));
        }

        private sealed class Probe(Action look) : IStreamObserver
        {
            public void OnRaw(SignalBlock block) => look();

            public void OnOutput(DenoiserOutput output) => look();
        }
    }

    /// <summary>A device that has all of its signal waiting when it is first read.</summary>
    private sealed class BackloggedDevice(ISignalSource source, Func<bool> mayEnd) : ISignalSource, IReceivingSource
    {
        public StreamInfo Info => source.Info;

        public bool IsLive => true;

        public long ReceivedSample => Info.FramesIn(1000);

        public bool Read(SignalBlock block, CancellationToken cancellation)
        {
            bool hasMore = source.Read(block, cancellation);
            SpinWait.SpinUntil(() => hasMore || mayEnd(), Eventually.Patience);
            return hasMore;
        }

        public void Dispose() => source.Dispose();
    }

    /// <summary>Jumps 200 s ahead after every 0.4 s.</summary>
    private sealed class SkippingSource(ISignalSource source) : ISignalSource
    {
        public StreamInfo Info => source.Info;

        public bool IsLive => false;

        public bool Read(SignalBlock block, CancellationToken cancellation)
        {
            bool hasMore = source.Read(block, cancellation);
            block.Place(block.FirstSample + (block.FirstSample / Info.FramesIn(400) * Info.FramesIn(200_000)), block.FrameCount);
            return hasMore;
        }

        public void Dispose() => source.Dispose();
    }
}
