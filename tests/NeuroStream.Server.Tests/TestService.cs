using Grpc.Core;
using NeuroStream.Client;
using NeuroStream.HardwareSim;
using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Server.Tests;

/// <summary>A real server on free loopback ports, in this process, around a hand-fed device that connects when told to.</summary>
internal sealed class TestService : IAsyncDisposable
{
    public const string ReadToken = "read-token-for-tests";
    public const string ControlToken = "control-token-for-tests";

    private readonly CancellationTokenSource _stop = new();
    private readonly List<IDisposable> _clients = [];
    private Task _running = Task.CompletedTask;

    private TestService(LivePipeline pipeline, ServiceHost host)
    {
        (Pipeline, Host) = (pipeline, host);
        Api = Connect().Service;
        Web = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = host.WebAddress };
    }

    public static SignalBlock Booth { get; } = new SyntheticBooth(new BoothOptions { FirstTrialS = 0.5 }.WithTrials(2)).ReadAll();

    public HandFedDevice Device { get; } = new(Booth);

    public LivePipeline Pipeline { get; }

    public ServiceHost Host { get; }

    public V1.NeuroStreamService.NeuroStreamServiceClient Api { get; }

    public HttpClient Web { get; }

    public static async Task<TestService> Start(LiveSettings? live = null, ServerSettings? server = null, bool connects = true, int webPort = 0)
    {
        var pipeline = new LivePipeline(live ?? new() { SilenceMs = double.MaxValue });
        var service = new TestService(pipeline, await ServiceHost.StartAsync(pipeline, (server ?? new()) with { GrpcPort = 0, WebPort = webPort }));
        await (connects ? service.ConnectDevice() : Task.CompletedTask);
        return service;
    }

    /// <summary>A server whose booth has already played to its end.</summary>
    public static async Task<ServiceHost> Played(BoothOptions options)
    {
        var pipeline = new LivePipeline(new() { Speed = double.PositiveInfinity, SilenceMs = double.MaxValue });
        var host = await ServiceHost.StartAsync(pipeline, new() { GrpcPort = 0, WebPort = 0 });
        await pipeline.RunAsync(_ => new SyntheticBooth(options), default);
        return host;
    }

    /// <summary>Returns once the call is subscribed, with the task of all that it will receive.</summary>
    public static async Task<Task<List<T>>> Collect<T>(AsyncServerStreamingCall<T> call)
    {
        await call.ResponseHeadersAsync;
        return call.ResponseStream.ReadAllAsync().ToListAsync().AsTask().WaitAsync(Eventually.Patience);
    }

    public static async Task<Status> Failure(Func<Task> call) => (await Assert.ThrowsAsync<RpcException>(call)).Status;

    public Task ConnectDevice()
    {
        _running = Pipeline.RunAsync(_ => Device, _stop.Token);
        return Pipeline.Ready;
    }

    public NeuroStreamClient Connect(ConnectionOptions? options = null)
    {
        var client = new NeuroStreamClient(Host.GrpcAddress, options);
        _clients.Add(client);
        return client;
    }

    public Task Feed(double seconds, params Marker[] markers)
    {
        Device.Release(seconds, markers);
        return Eventually.True(() => Device.IsDrained && Pipeline.Status().DenoisedUpTo == Device.NextSample);
    }

    public Task End()
    {
        Device.End();
        return _running.WaitAsync(Eventually.Patience);
    }

    public async ValueTask DisposeAsync()
    {
        _clients.ForEach(client => client.Dispose());
        Web.Dispose();
        await _stop.CancelAsync();
        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Host.DisposeAsync();
        _stop.Dispose();
    }
}
