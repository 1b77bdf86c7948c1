using System.Net;
using System.Net.Http.Json;
using Grpc.Core;
using NeuroStream.Tests;

namespace NeuroStream.Server.Tests;

public class RuleServiceTests
{
    public const string Token = "control-token-for-this-test";
    public const string Rules = """{"rules": [{"name": "<b>stim", "when": {"spikes": 1, "channels": "0-15"}, "blankMs": 0, "send": "udp"}]}""";

    internal static async Task<TestService> Start(FakeOutputs outputs, string? token)
    {
        var handFed = new Pipeline.LiveSettings { SilenceMs = double.MaxValue, SourceKeepsTime = false };
        var service = await TestService.Start(handFed, server: new() { Access = new(null, token) }, connects: false);
        service.Pipeline.CloseLoop(outputs, new() { MaxAgeMs = 60_000 }, _ => { });
        await service.ConnectDevice();
        return service;
    }

    [Fact]
    public async Task AClientSetsArmsFollowsAndDisarmsRules()
    {
        var outputs = new FakeOutputs();
        await using var service = await Start(outputs, Token);
        var client = service.Connect(new() { Token = Token });
        var rules = new V1.RuleService.RuleServiceClient(client.Invoker);
        Assert.Null((await client.Service.GetStatusAsync(new())).ClosedLoop);
        Assert.Equal(StatusCode.FailedPrecondition, (await TestService.Failure(async () => await rules.ArmAsync(new()))).StatusCode);
        Assert.Equal(StatusCode.InvalidArgument, (await TestService.Failure(async () => await rules.SetRulesAsync(new()))).StatusCode);

        string understood = (await rules.SetRulesAsync(new() { RulesJson = Rules })).RulesJson;
        Assert.Equal(understood, (await rules.GetRulesAsync(new())).RulesJson);
        var decisions = await TestService.Collect(rules.StreamDecisions(new()));
        Assert.True((await rules.ArmAsync(new())).ClosedLoop.Armed);
        await service.Feed(1);
        Assert.Equal("the operator disarmed it", (await rules.DisarmAsync(new())).ClosedLoop.WhyDisarmed);
        await service.End();

        long[] sent = outputs["udp"].Sent;
        Assert.NotEmpty(sent);
        Assert.Equal(sent, (await decisions).Where(one => one.Decision.Outcome == "fired").Select(one => one.Decision.Sample));
        var counts = Assert.Single((await client.Service.GetStatusAsync(new())).ClosedLoop.Rules);
        Assert.Equal((await decisions).Count, counts.Fired + counts.Refused.Values.Sum());
        service.Web.DefaultRequestHeaders.Authorization = new("Bearer", Token);
        string metrics = await service.Web.GetStringAsync("metrics");
        Assert.Contains($"neurostream_decisions_total{{rule=\"<b>stim\",outcome=\"fired\"}} {sent.Length}\n", metrics);
        Assert.Contains("neurostream_armed 0\n", metrics);
    }

    [Fact]
    public async Task AServiceWithoutATokenCanBeDisarmedButNeverArmed()
    {
        await using var service = await Start(new(), token: null);
        var loop = service.Pipeline.Loop!;
        loop.Replace(Rules, CancellationToken.None);
        var rules = new V1.RuleService.RuleServiceClient(service.Connect().Invoker);
        Assert.Equal(StatusCode.PermissionDenied, (await TestService.Failure(async () => await rules.ArmAsync(new()))).StatusCode);
        Assert.Equal(StatusCode.PermissionDenied, (await TestService.Failure(async () => await rules.SetRulesAsync(new() { RulesJson = Rules }))).StatusCode);
        Assert.Equal(HttpStatusCode.Conflict, (await service.Web.PostAsJsonAsync("monitor/control", new { action = "arm" })).StatusCode);
        Assert.False(loop.Status().IsArmed);

        loop.Arm();
        Assert.False((await rules.DisarmAsync(new())).ClosedLoop.Armed);
    }
}
