using Grpc.Core;
using Grpc.Net.Client;

namespace NeuroStream.Server.Tests;

public sealed class MalformedRequestTests
{
    [Theory]
    [InlineData("""{"name": "\ud800"}""")]
    [InlineData("""{"\udc00": 1}""")]
    [InlineData("""{"base": "a\ud800b"}""")]
    [InlineData("""{"detection": {"thresholdSigma": ["\ud800"]}}""")]
    [InlineData("""{"detection": {"thresholdSigma": 1e999}}""")]
    [InlineData("""{"detection": {"frozenNoiseUv": [1e999]}}""")]
    [InlineData("""{"trials": {"maxArtifactScore": 1e999}}""")]
    [InlineData("""{"detection": {"enabled": true, "enabled": false}}""")]
    [InlineData("""{"channels": {"bad": [null]}}""")]
    [InlineData("""{"version": 1e30}""")]
    [InlineData("")]
    public async Task AMalformedProfileIsBadInput(string json)
    {
        await using var service = await TestService.Start();

        var status = await TestService.Failure(async () => await service.Api.UpdateProfileAsync(new() { ChangesJson = json }));

        Assert.Equal(StatusCode.InvalidArgument, status.StatusCode);
        Assert.StartsWith("Profile", status.Detail);
    }

    [Theory]
    [InlineData("NeuroStreamService", "StartRecording", new byte[] { 0x0A, 3, 0xED, 0xA0, 0x80 })]
    [InlineData("NeuroStreamService", "Mark", new byte[] { 0x12, 100, 1 })]
    [InlineData("NeuroStreamService", "StreamSpikes", new byte[] { 0xFF })]
    [InlineData("PushService", "PushFrames", new byte[] { 0xFF })]
    public async Task BytesThatAreNoMessageAreBadInput(string owner, string name, byte[] request)
    {
        await using var service = await TestService.Start();
        using var channel = GrpcChannel.ForAddress(service.Host.GrpcAddress, new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
        var bytes = Marshallers.Create<byte[]>(sent => sent, received => received);
        var method = new Method<byte[], byte[]>(MethodType.Unary, $"neurostream.v1.{owner}", name, bytes, bytes);

        var status = await TestService.Failure(async () => await channel.CreateCallInvoker().AsyncUnaryCall(method, null, default, request));

        Assert.Equal(StatusCode.InvalidArgument, status.StatusCode);
    }
}
