using System.Net;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Reflection.V1;
using NeuroStream.Tests;
using ServingStatus = Grpc.Health.V1.HealthCheckResponse.Types.ServingStatus;

namespace NeuroStream.Server.Tests;

public sealed class OperationTests
{
    [Fact]
    public async Task HealthChecksFailWhileTheSourceIsSilent()
    {
        await using var service = await TestService.Start(new() { SilenceMs = 300 });
        var health = new Health.HealthClient(service.Connect().Invoker);
        await Eventually.True(async () => (await health.CheckAsync(new())).Status == ServingStatus.NotServing);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await service.Web.GetAsync("healthz")).StatusCode);
        Assert.Contains("neurostream_fault{kind=\"source_silent\"} 1", await service.Web.GetStringAsync("metrics"));

        using var watch = health.Watch(new() { Service = "neurostream.v1.NeuroStreamService" });
        Assert.True(await watch.ResponseStream.MoveNext() && watch.ResponseStream.Current.Status == ServingStatus.NotServing);
        var change = watch.ResponseStream.MoveNext();
        await Eventually.True(() =>
        {
            service.Device.Release(0.001);
            return change.IsCompleted;
        });
        Assert.Equal(ServingStatus.Serving, watch.ResponseStream.Current.Status);
    }

    [Fact]
    public async Task MetricsCountFramesGapsAndDelay()
    {
        await using var service = await TestService.Start();
        await service.Web.GetStringAsync("metrics");
        await service.Feed(0.5);
        service.Device.Lose(0.1);
        await service.Feed(0.5);

        string[] lines = (await service.Web.GetStringAsync("metrics")).Split('\n');
        string[] expected = ["frames_total 24414", "gaps_total 1", "gap_frames_total 2441", "healthy 1", "recording 0", "channels{health=\"good\"} 15"];
        Assert.All(expected, line => Assert.Contains("neurostream_" + line, lines));
        Assert.All(["spikes", "bins", "frames", "events", "trials"], unit =>
            Assert.Contains($"neurostream_client_dropped_total{{unit=\"{unit}\"}} 0", lines));
        Assert.Contains(lines, line =>
            line.StartsWith("neurostream_processing_delay_seconds_count", StringComparison.Ordinal) && !line.EndsWith(" 0", StringComparison.Ordinal));
    }

    [Fact]
    public async Task ReflectionListsTheServices()
    {
        await using var service = await TestService.Start();
        using var call = new ServerReflection.ServerReflectionClient(service.Connect().Invoker).ServerReflectionInfo();
        await call.RequestStream.WriteAsync(new() { ListServices = "" });
        await call.ResponseStream.MoveNext();

        var names = call.ResponseStream.Current.ListServicesResponse.Service.Select(one => one.Name).ToHashSet();
        Assert.Superset(new HashSet<string> { "neurostream.v1.NeuroStreamService", "grpc.health.v1.Health" }, names);
    }
}
