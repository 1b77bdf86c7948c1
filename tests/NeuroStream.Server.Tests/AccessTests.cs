using System.Net;
using Google.Protobuf.Reflection;
using Grpc.Core;
using NeuroStream.Client;
using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Server.Tests.TestService;

namespace NeuroStream.Server.Tests;

public sealed class AccessTests
{
    private static readonly ServiceDescriptor[] s_own =
    [
        .. typeof(NeuroStreamClient).Assembly.GetTypes().Select(type => type.GetProperty("Descriptor")?.GetValue(null)).OfType<ServiceDescriptor>(),
    ];

    [Fact]
    public async Task EveryMethodOfEveryServiceNeedsItsToken()
    {
        await using var service = await TestService.Start(server: new() { Access = new(ReadToken, ControlToken) });

        // Once the source has ended, every call that is let in returns.
        await service.End();
        ServiceDescriptor[] standard =
            [Grpc.Health.V1.Health.Descriptor, Grpc.Reflection.V1.ServerReflection.Descriptor, Grpc.Reflection.V1Alpha.ServerReflection.Descriptor];
        var methods = s_own.Concat(standard).SelectMany(one => one.Methods).ToList();
        Assert.True(methods.Count > 16);
        foreach (string? token in new[] { null, "wrong-token-for-tests", ControlToken + "x", ControlToken[..^1], ReadToken, ControlToken })
        {
            var invoker = service.Connect(new() { Token = token }).Invoker;
            foreach (var method in methods)
            {
                bool onlyReads = standard.Contains(method.Service)
                    || method.GetOptions()?.IdempotencyLevel == MethodOptions.Types.IdempotencyLevel.NoSideEffects;
                StatusCode? expected = token == ControlToken
                    || (token == ReadToken && onlyReads) ? null : token == ReadToken ? StatusCode.PermissionDenied : StatusCode.Unauthenticated;
                var status = await Call(invoker, method);
                Assert.True(expected == (status is StatusCode.Unauthenticated or StatusCode.PermissionDenied ? status : null),
                    $"{method.FullName} with {token}: {status}");
                Assert.True(status != StatusCode.Unimplemented || standard.Contains(method.Service), $"{method.FullName} is not served");
            }
        }
    }

    [Fact]
    public void OnlyMethodsNamedAsReadingAreOpenToTheReadToken() => Assert.All(
        s_own.SelectMany(one => one.Methods).Where(method => method.GetOptions()?.IdempotencyLevel == MethodOptions.Types.IdempotencyLevel.NoSideEffects),
        method => Assert.Matches("^(Get|Describe|Stream|List|Watch)", method.Name));

    [Fact]
    public async Task MetricsAndTheReasonForFailingNeedTheReadToken()
    {
        await using var service = await TestService.Start(server: new() { Access = new(ReadToken, null) }, connects: false);
        Assert.Equal(HttpStatusCode.Unauthorized, (await service.Web.GetAsync("metrics")).StatusCode);
        Assert.Equal("failing\n", await (await service.Web.GetAsync("healthz")).Content.ReadAsStringAsync());

        service.Web.DefaultRequestHeaders.Authorization = new("bearer", ReadToken);
        Assert.Contains("neurostream_healthy 0", await service.Web.GetStringAsync("metrics"));
        Assert.Contains("not connected", await (await service.Web.GetAsync("healthz")).Content.ReadAsStringAsync());
    }

    [Fact]
    public void AnotherAddressNeedsTlsAndATokenOrTheWaiver()
    {
        using var certificate = TestCertificate.SelfSigned();
        var exposed = new ServerSettings { Address = IPAddress.Any };

        Assert.Contains("TLS (--tls-cert) and a token", Assert.Throws<InputException>(exposed.Check).Message);
        Assert.Contains("needs TLS (--tls-cert);", Assert.Throws<InputException>((exposed with { Access = new(null, ControlToken) }).Check).Message);
        Assert.Contains("needs a token", Assert.Throws<InputException>((exposed with { Certificate = certificate }).Check).Message);
        (exposed with { Certificate = certificate, Access = new(null, ControlToken) }).Check();
        (exposed with { AllowsUnprotectedNetwork = true }).Check();
        Assert.True(new ServerSettings().IsLoopback);
    }

    [Fact]
    public void WeakTokensAreRefusedWithoutBeingShown()
    {
        Assert.All(["", "hunter2", "two words that are long enough"], token =>
            Assert.StartsWith("token.txt: a token is", Assert.Throws<InputException>(() => AccessPolicy.CheckToken(token, "token.txt")).Message));
        Assert.Throws<InputException>(() => new AccessPolicy(ReadToken, ReadToken));
        Assert.Equal(Permission.None, new AccessPolicy(null, ControlToken).PermissionOf(""));
        Assert.Throws<ArgumentException>(() => new NeuroStreamClient(new("http://rig.invalid:1"), new() { Token = ReadToken }));
    }

    /// <summary>Sends one empty message, which on the wire suits every kind of method, and waits for the first answer.</summary>
    private static async Task<StatusCode> Call(CallInvoker invoker, MethodDescriptor method)
    {
        var bytes = Marshallers.Create<byte[]>(message => message, message => message);
        using var call = invoker.AsyncServerStreamingCall(
            new Method<byte[], byte[]>(MethodType.ServerStreaming, method.Service.FullName, method.Name, bytes, bytes), null,
            new(deadline: DateTime.UtcNow + Eventually.Patience), []);
        try
        {
            await call.ResponseStream.MoveNext();
            return StatusCode.OK;
        }
        catch (RpcException error)
        {
            return error.StatusCode;
        }
    }
}
