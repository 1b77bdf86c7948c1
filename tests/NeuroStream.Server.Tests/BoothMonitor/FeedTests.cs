using System.Net.Http.Json;
using System.Text.Json.Nodes;
using NeuroStream.Pipeline;
using NeuroStream.Server.BoothMonitor;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Server.Tests.BoothMonitor;

public class FeedTests
{
    [Fact]
    public async Task APausedPictureHoldsTheSignalsExtremesAndEveryEvent()
    {
        await using var service = await TestService.Start();
        using var spikes = service.Pipeline.Subscribe(new SpikeSubscription { Channels = [5], Rejected = true });
        using var page = await FeedClient.Connect(service.Host.WebAddress);
        const string Live = """{"traces":{"firstChannel":4,"rows":2}}""";
        await page.Ask(Live);
        await service.Feed(1);
        await service.End();
        await page.Ask(Live);

        var traces = await page.AskFor("traces", """{"traces":{"firstChannel":4,"rows":2,"paused":true,"windowMs":500,"columns":100}}""");
        float[] raw = page.Floats(traces["raw"])[200..], microvolts = new float[16 * TestService.Booth.FrameCount];
        TestService.Booth.CopyMicrovoltsTo(microvolts);
        double step = (double)traces["framesPerColumn"]!;
        for (int i = 0; i < 100; i++)
        {
            // A column's ends lie between samples, so its extremes are between those of the samples inside it and those around it.
            int first = (int)(((long)traces["endColumn"]! - 100 + i) * step), last = (int)Math.Ceiling(((long)traces["endColumn"]! - 99 + i) * step);
            float[] around = [.. Enumerable.Range(first, last - first + 1).Select(n => microvolts[(16 * n) + 5])];
            Assert.InRange(raw[2 * i], around.Min(), around[1..^1].Min());
            Assert.InRange(raw[(2 * i) + 1], around[1..^1].Max(), around.Max());
        }

        Assert.True(spikes.TryRead(out var batch) && batch.Count > 0);
        var marked = page.Floats(traces["marks"]).Chunk(4).Where(mark => mark[1] == 1);
        Assert.Equal(
            batch.Events.ToArray().Select(spike => (spike.Sample, spike.AmplitudeUv)),
            marked.Select(mark => ((long)Math.Round(((long)traces["endColumn"]! + (double)mark[0]) * step), mark[2])));
    }

    [Fact]
    public async Task TrialsPushNoNoteOutOfTheHistory()
    {
        await using var service = await TestService.Start();
        service.Pipeline.Mark(MarkerKind.Note, "drug given");
        for (int i = 0; i < 300; i++)
        {
            service.Pipeline.Mark(MarkerKind.Trial, "click");
        }

        using var page = await FeedClient.Connect(service.Host.WebAddress);
        var lines = (await page.AskFor("events", "{}")).AsArray();
        Assert.Single(lines, line => (string?)line!["text"] == "drug given");
        Assert.Equal(200, lines.Count(line => (string?)line!["kind"] == "trial"));
    }

    [Fact]
    public async Task ARasterOfAnotherChannelHasTheSpikesThatTheTrialCounted()
    {
        await using var service = await TestService.Start();
        using var results = service.Pipeline.Subscribe(new TrialSubscription());
        using var page = await FeedClient.Connect(service.Host.WebAddress);
        await page.Ask("""{"traces":{}}""");
        await service.Feed(2.5, new Marker(service.Device.Frames(1), MarkerKind.Trial, "tone"));
        Assert.Equal("tone", (string)(await page.AskFor("trials", """{"traces":{}}"""))[0]!["label"]!);

        var row = Assert.Single((await page.AskFor("raster", """{"channel":9}"""))["rows"]!.AsArray());
        Assert.True(results.TryRead(out var batch));
        Assert.Equal(batch.Items[0].SpikeCounts[9], page.Floats(row!["timesS"]).Count(timeS => timeS >= 0.3));
        Assert.NotEqual(0, batch.Items[0].SpikeCounts[9]);
    }

    [Fact]
    public async Task AFrozenPageDelaysNobodyAndIsLetGo()
    {
        await using var service = await TestService.Start();
        int idle = service.Pipeline.Status().Subscriptions;
        using var page = await FeedClient.Connect(service.Host.WebAddress);
        await page.Ask("""{"traces":{},"listen":true}""");
        Assert.True(service.Pipeline.Status().Subscriptions > idle);
        for (int second = 0; second < 4; second++)
        {
            await service.Feed(1);
        }

        var status = service.Pipeline.Status();
        Assert.Equal((service.Device.NextSample, 0, 0), (status.Frames, status.Gaps, status.SkippedFrames));
        Assert.NotEqual(0, service.Pipeline.CountDropped()["frames"]);
        await Eventually.True(() => service.Pipeline.Status().Subscriptions == idle);
    }

    [Fact]
    public async Task TheDiskIsForecastBeforeARecordingStarts()
    {
        // Sixteen channels take 32 bytes a frame, and the recording's sample numbers and times take 16 more.
        const long TenMinutes = (long)(600 * 24414.0625 * 48);
        using var root = new TempFolder();
        await using var service = await TestService.Start(new() { Recording = new() { Root = root.Path, FreeBytes = _ => TenMinutes } });
        using var page = await FeedClient.Connect(service.Host.WebAddress);
        JsonNode? status = null;
        await Eventually.True(async () => (status = await page.AskFor("status", "{}"))["minutesLeft"] is not null);
        Assert.Equal(10, (double)status!["minutesLeft"]!, 3);
        Assert.True((bool)status["isDiskLow"]!);
    }

    [Fact]
    public async Task TheProfileThatTheServiceStartedWithCanBeHadBack()
    {
        var calibrated = DenoiserProfile.FromJson("""{"name":"rig 2","detection":{"thresholdSigma":5.2}}""");
        await using var service = await TestService.Start(new() { Profile = calibrated });
        using var page = await FeedClient.Connect(service.Host.WebAddress);
        string offered = (string)(await page.AskFor("hello", "{}"))["profiles"]!.AsArray()[^1]!;
        service.Pipeline.SwitchProfile("classic");
        service.Pipeline.OverruleChannels([3], Overrule.Bad);

        (await service.Web.PostAsJsonAsync("/monitor/control", new { action = "profile", text = offered })).EnsureSuccessStatusCode();
        Assert.Equal((calibrated with { Channels = calibrated.Channels with { Bad = [3] } }).ToJson(), service.Pipeline.Profile.ToJson());
    }

    [Fact]
    public async Task ThePageBeyondTheLimitIsToldWhy()
    {
        await using var service = await TestService.Start(connects: false);
        var pages = await Task.WhenAll(Enumerable.Range(0, FeedDoor.MaxPages + 1).Select(_ => FeedClient.Connect(service.Host.WebAddress)));
        await Task.WhenAll(pages.Select(page => page.Ask("{}")));
        var refused = Assert.Single(pages, page => page.Socket.CloseStatus == FeedDoor.Full);
        Assert.Contains("limit of 8 monitor pages", refused.Socket.CloseStatusDescription);
        Array.ForEach(pages, page => page.Dispose());
    }

    [Fact]
    public async Task AnImpossibleViewIsMadePossibleAndNonsenseEndsTheFeed()
    {
        await using var service = await TestService.Start();
        using var page = await FeedClient.Connect(service.Host.WebAddress);
        JsonNode traces = await page.AskFor("traces", """
            {"channel":-4,"condition":-1,"traces":{"firstChannel":99999,"rows":2000000000,"columns":2000000000,"windowMs":-1,"paused":true,"backMs":1e300}}
            """);
        Assert.Equal(2 * TraceView.MaxRows * TraceView.MaxColumns, page.Floats(traces["raw"]).Length);
        Assert.Null(await page.Ask("{\"traces\":"));
    }
}
