using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NeuroStream.Pipeline;
using NeuroStream.Server.BoothMonitor;
using NeuroStream.Server.Marking;
using NeuroStream.Signals;

namespace NeuroStream.Server;

/// <summary>The gRPC port and the web port around a pipeline. It reads no configuration from files or the environment.</summary>
internal sealed class ServiceHost : IAsyncDisposable
{
    public const int MaxMessageBytes = 16 << 20;

    private static readonly TimeSpan s_farewell = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource _stopping = new();
    private readonly ServerSettings _settings;
    private readonly WebApplication _app;

    private ServiceHost(LivePipeline pipeline, ServerSettings settings, Action<IServiceCollection>? addServices)
    {
        _settings = settings;
        var context = new ServerContext(pipeline, settings, new(), _stopping.Token);
        List<IServerFeature> features =
        [
            new ApiFeature(), new AnswerFeature(), new PushFeature(), new HealthFeature(), new MetricsFeature(), new MonitorFeature(),
            new MarkFeature(), new UnitFeature(), new RuleFeature(),
        ];
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });

        // Skipping the hand-over between the socket's and the request's threads saves a wake-up for each message.
        builder.WebHost.UseKestrelCore().ConfigureKestrel(Configure).UseSockets(sockets => sockets.UnsafePreferInlineScheduling = true);
        builder.Services.AddSingleton<IHostLifetime, NoSignals>().AddRoutingCore().AddSingleton(context).AddSingleton(pipeline).AddSingleton(settings.Access);
        builder.Services.AddGrpc(grpc =>
        {
            grpc.MaxReceiveMessageSize = grpc.MaxSendMessageSize = MaxMessageBytes;
            grpc.Interceptors.Add<StatusInterceptor>();
        });
        addServices?.Invoke(builder.Services);
        features.ForEach(feature => feature.AddServices(builder.Services, context));
        _app = builder.Build();
        _app.UseRouting();
        _app.Use((http, next) => AccessRules.GuardAsync(http, next, context));
        _app.Use(MalformedRequests.ExplainAsync);
        features.ForEach(feature => feature.Map(_app, context));
    }

    /// <summary>Where a client on this machine connects, with the real port.</summary>
    public Uri GrpcAddress => Reachable(_app.Urls.First());

    public Uri WebAddress => Reachable(_app.Urls.Last());

    /// <summary>Null unless it was asked for.</summary>
    public MarkPort? MarkPort { get; private set; }

    /// <summary>Starts listening. The pipeline may be run before or after.</summary>
    /// <exception cref="InputException">The settings are unsafe, or a port cannot be had.</exception>
    public static async Task<ServiceHost> StartAsync(LivePipeline pipeline, ServerSettings settings, Action<IServiceCollection>? addServices = null)
    {
        settings.Check();
        var host = new ServiceHost(pipeline, settings, addServices);
        try
        {
            await host._app.StartAsync();
            host.MarkPort = settings.MarkPort is { } port ? new(pipeline, settings, port) : null;
            return host;
        }
        catch (InputException)
        {
            await host.DisposeAsync();
            throw;
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            await host.DisposeAsync();
            throw Explain(error, settings);
        }
    }

    /// <summary>Gives streams a moment to deliver what is left, then cuts them.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await (MarkPort?.DisposeAsync() ?? default);
        using var patience = new CancellationTokenSource(s_farewell);
        await _app.StopAsync(patience.Token);
        await _app.DisposeAsync();
    }

    private static InputException Explain(Exception error, ServerSettings settings)
    {
        if (error.InnerException is Microsoft.AspNetCore.Connections.AddressInUseException)
        {
            var (option, port) = error.Message.Contains($":{settings.GrpcPort}:", StringComparison.Ordinal)
                ? ("--grpc-port", settings.GrpcPort)
                : ("--web-port", settings.WebPort);
            return new($"Port {port} is in use, perhaps by another NeuroStream; stop that, or choose another with {option}.", error);
        }

        return new(
            $"Cannot listen on {settings.Address}, ports {settings.GrpcPort} and {settings.WebPort} ({error.GetBaseException().Message}); "
            + "check --listen, --grpc-port and --web-port.",
            error);
    }

    private Uri Reachable(string bound)
    {
        var address = new UriBuilder(bound);
        bool isAny = _settings.Address.Equals(IPAddress.Any) || _settings.Address.Equals(IPAddress.IPv6Any);
        address.Host = isAny ? Dns.GetHostName() : _settings.Address.ToString();
        return address.Uri;
    }

    private void Configure(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = MaxMessageBytes;

        // Well above the limit on clients, so that the one too many is told why.
        kestrel.Limits.MaxConcurrentConnections = 8 * ClientLimit.Most;
        kestrel.Limits.Http2.MaxStreamsPerConnection = 2 * ClientLimit.Most;

        // A client that stalls keeps its stream and is told what it missed; one that has vanished is found by pings.
        kestrel.Limits.MinResponseDataRate = null;
        kestrel.Limits.Http2.KeepAlivePingDelay = TimeSpan.FromSeconds(60);
        kestrel.Limits.Http2.KeepAlivePingTimeout = TimeSpan.FromSeconds(120);
        Listen(kestrel, _settings.GrpcPort, HttpProtocols.Http2);
        Listen(kestrel, _settings.WebPort, HttpProtocols.Http1);
    }

    private void Listen(KestrelServerOptions kestrel, int port, HttpProtocols protocols)
    {
        void Configure(ListenOptions listener)
        {
            listener.Protocols = protocols;
            if (_settings.Certificate is not null)
            {
                listener.UseHttps(
                    new HttpsConnectionAdapterOptions { ServerCertificate = _settings.Certificate, ServerCertificateChain = _settings.CertificateChain });
            }
        }

        if (port != 0 && _settings.Address.Equals(IPAddress.Loopback))
        {
            // "localhost" may mean ::1 to a client.
            kestrel.ListenLocalhost(port, Configure);
        }
        else
        {
            kestrel.Listen(_settings.Address, port, Configure);
        }
    }

    /// <summary>Leaves Ctrl-C and SIGTERM to the program, which must close its recording first.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
