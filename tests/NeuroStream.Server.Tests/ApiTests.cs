using System.Runtime.InteropServices;
using Grpc.Core;
using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Server.Tests;

public sealed class ApiTests
{
    [Fact]
    public async Task AClientThatSubscribesWhileConnectingGetsWhatTheDenoiserGives()
    {
        await using var service = await TestService.Start(connects: false);
        Assert.Equal((V1.State.Connecting, false), await service.Api.GetStatusAsync(new()) is var early ? (early.State, early.Healthy) : default);
        Assert.Equal(StatusCode.FailedPrecondition, (await TestService.Failure(async () => await service.Api.DescribeStreamAsync(new()))).StatusCode);
        var spikes = await TestService.Collect(service.Api.StreamSpikes(new() { Channels = { 1, 3 }, Waveforms = true, Rejected = true }));
        var wrong = await TestService.Collect(service.Api.StreamSpikes(new() { Channels = { 16 } }));
        var signals = await Task.WhenAll(new[] { V1.Signal.Raw, V1.Signal.Filtered, V1.Signal.Denoised, V1.Signal.Lfp }
            .Select(signal => TestService.Collect(service.Api.StreamSignal(new() { Signal = signal, Channels = { 3, 1 } }))));
        await service.ConnectDevice();
        await service.Feed(1.5);
        await service.End();

        var (expected, expectedSignals) = Denoise(service.Device.Frames(1.5));
        Assert.True(expected.Count > 20);
        Assert.Equal(expected, (await spikes).SelectMany(batch => batch.Spikes));
        Assert.Equal(service.Device.NextSample, (await spikes)[^1].SettledSample);
        Assert.Contains("no channel 16", (await TestService.Failure(() => wrong)).Detail);
        foreach (var (received, all) in (await Task.WhenAll(signals)).Zip(expectedSignals))
        {
            Assert.Equal(all.Chunk(16).SelectMany(frame => new[] { frame[3], frame[1] }),
                received.SelectMany(block => MemoryMarshal.Cast<byte, float>(block.Microvolts.Span).ToArray()));
            Assert.Equal(received.Skip(1).Select(block => block.FirstSample),
                received.SkipLast(1).Select(block => block.FirstSample + (block.Frames * block.SampleStep)));
        }
    }

    [Fact]
    public async Task AMarkedTrialComesBackWithItsRatesAndScore()
    {
        await using var service = await TestService.Start();
        var (trials, events) = (await TestService.Collect(service.Api.StreamTrials(new())), await TestService.Collect(service.Api.StreamEvents(new())));
        var (spikes, rates) =
            (await TestService.Collect(service.Api.StreamSpikes(new())), await TestService.Collect(service.Api.StreamRates(new() { Channels = { 2 } })));
        await service.Feed(0.5);
        long? marked = await service.Connect().MarkTrialAsync(new Dictionary<string, string> { ["level"] = "60" });
        await service.Api.MarkAsync(new() { Kind = V1.MarkerKind.Note, Name = "at the very start", Sample = 0 });
        await service.Feed(1.5);
        await service.End();

        var trial = Assert.Single(await trials).Trial;
        long[] samples = [.. (await spikes).SelectMany(batch => batch.Spikes).Where(spike => spike.Channel == 2).Select(spike => spike.Sample)];
        Assert.Equal((12_207, 12_207, "60", true), (marked, trial.Sample, trial.Attributes["level"], trial.Complete));
        Assert.Equal(samples.Count(sample => sample is >= 19_531 and < 43_945) / trial.Rates.UsableS[2], trial.Rates.RateHz[2]);
        Assert.Equal(samples.Count(sample => sample >= 24_414), (await rates)[1].Rates.RateHz.Single(), 0.001);
        var happened = (await events).Select(next => next.Event).ToList();
        Assert.Equal([12_207, 0], happened.Where(one => one.Marker is not null).Select(one => one.Sample));
        Assert.Contains(happened, one => one.Health?.Health is V1.ChannelHealth.Hum or V1.ChannelHealth.Noisy);
        Assert.Equal(V1.State.Ended, happened[^1].State.State);
    }

    [Fact]
    public async Task ControlsTakeEffectAndShowInTheStatus()
    {
        using var root = new TempFolder();
        await using var service = await TestService.Start(new() { Recording = new() { Root = root.Path } });
        await service.Feed(0.5);
        var began = (await service.Api.StartRecordingAsync(new() { Name = "mouse 7" })).Recording;
        var changed = await service.Api.UpdateProfileAsync(new() { ChangesJson = """{"filter": {"lowHz": 500}}""" });
        await service.Api.OverruleChannelsAsync(new() { Channels = { 4 }, Overrule = V1.Overrule.Bad });
        await service.Api.FreezeThresholdsAsync(new() { Frozen = true });
        await service.Feed(0.5);

        Assert.Equal((root["mouse 7"], 12_207, 12_207 + 6104), (began.Folder, began.FirstSample, changed.Sample));
        Assert.Equal(500, DenoiserProfile.FromJson((await service.Api.GetProfileAsync(new())).ProfileJson).Filter.LowHz);
        var channel = (await service.Api.DescribeStreamAsync(new())).Channels[4];
        Assert.Equal(("CH5", V1.ChannelHealth.MarkedBad, V1.Overrule.Bad), (channel.Name, channel.Health, channel.Overrule));
        Assert.True(await service.Api.GetStatusAsync(new()) is { ThresholdsFrozen: true, Frames: 24_414, Recording.HasDiskMinutesLeft: true });
        Assert.Equal(12_207, (await service.Api.StopRecordingAsync(new())).Recording.Frames);
        Assert.Equal(24_414, (await service.Api.StopAcquisitionAsync(new())).Sample);
        Assert.True(await service.Api.GetStatusAsync(new()) is { State: V1.State.Stopped, Recording: null });
        await service.Api.StartAcquisitionAsync(new());
        Assert.Equal(V1.State.Running, (await service.Api.GetStatusAsync(new())).State);
    }

    [Fact]
    public async Task BadRequestsGetTheirCauseAndChangeNothing()
    {
        using var root = new TempFolder();
        await using var service = await TestService.Start(new() { Recording = new() { Root = root["root"] } });
        var api = service.Api;
        (string Cause, Func<Task> Call)[] requests =
        [
            ("no channel -1", () => api.StreamSpikes(new() { Channels = { -1 } }).ResponseStream.MoveNext()),
            ("listed twice", () => api.StreamRates(new() { Channels = { 1, 1 } }).ResponseStream.MoveNext()),
            ("bin of NaN", () => api.StreamRates(new() { BinMs = double.NaN }).ResponseStream.MoveNext()),
            ("signal is missing", () => api.StreamSignal(new()).ResponseStream.MoveNext()),
            ("interval_ms", () => api.StreamSignal(new() { Signal = V1.Signal.Raw, IntervalMs = -1 }).ResponseStream.MoveNext()),
            ("kind is missing", () => api.MarkAsync(new()).ResponseAsync),
            ("negative", () => api.MarkAsync(new() { Kind = V1.MarkerKind.Trial, Sample = -1 }).ResponseAsync),
            ("an hour", () => api.MarkAsync(new() { Kind = V1.MarkerKind.Trial, Sample = long.MaxValue }).ResponseAsync),
            ("8192 characters", () => api.MarkAsync(new() { Kind = V1.MarkerKind.Note, Name = new('x', 9000) }).ResponseAsync),
            ("--trial-ttl", () => api.MarkAsync(new() { Kind = V1.MarkerKind.Trial, AttachTo = V1.AttachTo.Next }).ResponseAsync),
            ("unknown key", () => api.UpdateProfileAsync(new() { ChangesJson = """{"filtre": {}}""" }).ResponseAsync),
            ("built-in", () => api.UpdateProfileAsync(new() { Name = "profile.json" }).ResponseAsync),
            ("empty", () => api.UpdateProfileAsync(new()).ResponseAsync),
            ("overrule is missing", () => api.OverruleChannelsAsync(new() { Channels = { 1 } }).ResponseAsync),
            ("not a path", () => api.StartRecordingAsync(new() { Name = "../outside" }).ResponseAsync),
        ];
        foreach (var (cause, call) in requests)
        {
            var status = await TestService.Failure(call);
            Assert.True(status.StatusCode == StatusCode.InvalidArgument && status.Detail.Contains(cause), $"{cause}: {status}");
        }

        var huge = await TestService.Failure(() => api.UpdateProfileAsync(new() { ChangesJson = new(' ', 17 << 20) }).ResponseAsync);
        Assert.Equal(StatusCode.ResourceExhausted, huge.StatusCode);
        Assert.Equal(StatusCode.FailedPrecondition, (await TestService.Failure(() => api.StopRecordingAsync(new()).ResponseAsync)).StatusCode);
        Assert.Equal(DenoiserProfile.Default.ToJson(), service.Pipeline.Profile.ToJson());
        Assert.Empty(Directory.GetFileSystemEntries(root.Path));
    }

    [Fact]
    public async Task AStalledClientDelaysNobodyAndIsToldWhatItMissed()
    {
        await using var service = await TestService.Start();
        using var stalled = service.Connect().Service.StreamSignal(new() { Signal = V1.Signal.Raw });
        await stalled.ResponseHeadersAsync;
        var healthy = await TestService.Collect(service.Api.StreamSpikes(new()));
        while (service.Pipeline.CountDropped()["frames"] == 0)
        {
            await service.Feed(1);
        }

        await service.End();
        var batches = await healthy;
        Assert.Equal((service.Pipeline.Status().Spikes, 0), (batches.Sum(batch => (long)batch.Spikes.Count), batches.Sum(batch => batch.Missed)));
        var late = await stalled.ResponseStream.ReadAllAsync().ToListAsync();
        Assert.Contains(late, block => block.MissedFrames > 0);
        Assert.Equal(late.Skip(1).Select(block => block.FirstSample - block.MissedFrames), late.SkipLast(1).Select(block => block.FirstSample + block.Frames));
        Assert.Equal(service.Device.NextSample, late.Sum(block => block.Frames + block.MissedFrames));
    }

    [Fact]
    public async Task TheClientTooManyIsRefusedAndThoseThatLeaveFreeTheirPlace()
    {
        await using var service = await TestService.Start();
        int own = service.Pipeline.Status().Subscriptions;
        var calls = Enumerable.Range(0, 256).Select(_ => service.Api.StreamSpikes(new())).ToList();
        await Task.WhenAll(calls.Select(call => call.ResponseHeadersAsync));

        var refusal = await TestService.Failure(() => service.Api.StreamEvents(new()).ResponseStream.MoveNext());
        Assert.True(refusal.StatusCode == StatusCode.ResourceExhausted && refusal.Detail.Contains("256"));
        Assert.Equal(256, (await service.Api.GetStatusAsync(new())).Clients);
        calls.ForEach(call => call.Dispose());
        await Eventually.True(async () => (await service.Api.GetStatusAsync(new())).Clients == 0 && service.Pipeline.Status().Subscriptions <= own);
    }

    [Theory]
    [InlineData(typeof(Verdict), typeof(V1.Verdict))]
    [InlineData(typeof(ChannelHealth), typeof(V1.ChannelHealth))]
    [InlineData(typeof(UnusableCause), typeof(V1.UnusableCause))]
    [InlineData(typeof(MarkerKind), typeof(V1.MarkerKind))]
    [InlineData(typeof(PipelineState), typeof(V1.State))]
    [InlineData(typeof(FaultKind), typeof(V1.FaultKind))]
    [InlineData(typeof(Overrule), typeof(V1.Overrule))]
    [InlineData(typeof(Signals.Sorting.UnitState), typeof(V1.UnitState))]
    [InlineData(typeof(LearningStage), typeof(V1.LearningStage))]
    public void TheApisEnumsListThePipelinesMembersInOrder(Type own, Type api) => Assert.Equal(["Unspecified", .. Enum.GetNames(own)], Enum.GetNames(api));

    /// <summary>Channels 1 and 3's events and all four signals, from the library alone.</summary>
    private static (List<V1.Spike> Spikes, List<float>[] Signals) Denoise(long frames)
    {
        var block = new SignalBlock(TestService.Booth.Info, (int)frames);
        block.Begin(0, (int)frames);
        TestService.Booth.Bytes[..block.Bytes.Length].CopyTo(block.Bytes);
        using var denoiser = new Denoiser(block.Info, DenoiserProfile.Default)
        {
            Taps = DenoiserTaps.Waveforms | DenoiserTaps.Filtered | DenoiserTaps.Denoised,
        };
        var (spikes, decimator) = (new List<V1.Spike>(), new LfpDecimator(block.Info));
        List<float>[] signals = [[.. block.Integers.ToArray().Select(step => step * 0.195f)], [], [], []];
        void Take(DenoiserOutput output)
        {
            signals[1].AddRange(output.Filtered);
            signals[2].AddRange(output.Denoised);
            signals[3].AddRange(decimator.Microvolts);
            spikes.AddRange(output.Events.ToArray().Where(spike => spike.Channel is 1 or 3).Select(spike => new V1.Spike
            {
                Sample = spike.Sample,
                Channel = spike.Channel,
                AmplitudeUv = spike.AmplitudeUv,
                Verdict = Enum.Parse<V1.Verdict>($"{spike.Verdict}"),
                TroughIndex = spike.TroughIndex,
                WaveformUv = { output.Waveform(spike).ToArray() },
            }));
        }

        decimator.Process(block);
        Take(denoiser.Process(block));
        decimator.Flush();
        Take(denoiser.Flush());
        return (spikes, signals);
    }
}
