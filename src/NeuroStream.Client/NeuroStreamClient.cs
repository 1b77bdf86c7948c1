using System.Net.Security;
using System.Runtime.CompilerServices;
using System.Security.Cryptography.X509Certificates;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using NeuroStream.V1;

namespace NeuroStream.Client;

/// <summary>How to reach a service that has tokens or TLS.</summary>
public sealed class ConnectionOptions
{
    /// <summary>The read token or the control token.</summary>
    public string? Token { get; init; }

    /// <summary>Trust these in place of the system's authorities: the service's self-signed certificate, or the lab's own authority.</summary>
    public X509Certificate2Collection? TrustedCertificates { get; init; }

    /// <summary>Send the token to another machine without TLS, where anyone on the network can read it.</summary>
    public bool SendTokenUnencrypted { get; init; }
}

/// <summary>A connection to a NeuroStream service. <see cref="Service"/> has every method; the proto files are their manual.</summary>
public sealed class NeuroStreamClient : IDisposable
{
    private const int MaxMessageBytes = 16 << 20;

    private readonly GrpcChannel _channel;

    /// <summary>Connects at the first call.</summary>
    /// <param name="address">Such as <c>http://127.0.0.1:50051</c>.</param>
    /// <param name="options">Null for a service without tokens or TLS.</param>
    /// <exception cref="ArgumentException">The address is not http or https, or the token would cross the network unencrypted.</exception>
    public NeuroStreamClient(Uri address, ConnectionOptions? options = null)
    {
        options ??= new();
        if (!address.IsAbsoluteUri || address.Scheme is not ("http" or "https"))
        {
            throw new ArgumentException("The address must begin with http:// or https://.", nameof(address));
        }

        if (options is { Token: not null, SendTokenUnencrypted: false } && address is { Scheme: "http", IsLoopback: false })
        {
            throw new ArgumentException("The token would cross the network unencrypted; use https://.", nameof(address));
        }

        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            KeepAlivePingDelay = TimeSpan.FromSeconds(10),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(20),
            KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
            SslOptions = Trusting(options.TrustedCertificates),
        };
        _channel = GrpcChannel.ForAddress(address, new() { HttpHandler = handler, DisposeHttpClient = true, MaxReceiveMessageSize = MaxMessageBytes });
        Invoker = options.Token is { } token
            ? _channel.Intercept(headers => [.. headers, new("authorization", $"Bearer {token}")])
            : _channel.CreateCallInvoker();
        Service = new(Invoker);
    }

    /// <summary>Makes calls with the token. Give it to the generated client of any other service.</summary>
    public CallInvoker Invoker { get; }

    public NeuroStreamService.NeuroStreamServiceClient Service { get; }

    /// <summary>Accepted spikes from now until the source ends. Check <see cref="StreamSpikesResponse.Missed"/> in each batch.</summary>
    /// <param name="channels">Null for all.</param>
    /// <param name="cancellation">Ends the stream.</param>
    public async IAsyncEnumerable<StreamSpikesResponse> ReadSpikesAsync(
        IEnumerable<int>? channels = null, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        using var call = Service.StreamSpikes(new() { Channels = { channels ?? [] } }, cancellationToken: cancellation);
        while (await call.ResponseStream.MoveNext().ConfigureAwait(false))
        {
            yield return call.ResponseStream.Current;
        }
    }

    /// <summary>Marks the start of a trial now, or describes a triggered one.</summary>
    /// <returns>Its sample, or null if the attributes wait for the next trigger.</returns>
    public async Task<long?> MarkTrialAsync(IReadOnlyDictionary<string, string> attributes, CancellationToken cancellation = default)
    {
        var request = new MarkRequest { Kind = MarkerKind.Trial, Attributes = { attributes.ToDictionary() } };
        var marked = await Service.MarkAsync(request, cancellationToken: cancellation).ConfigureAwait(false);
        return marked.HasSample ? marked.Sample : null;
    }

    public void Dispose() => _channel.Dispose();

    private static SslClientAuthenticationOptions Trusting(X509Certificate2Collection? certificates)
    {
        if (certificates is null)
        {
            return new();
        }

        var policy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        policy.CustomTrustStore.AddRange(certificates);
        return new() { CertificateChainPolicy = policy };
    }
}
