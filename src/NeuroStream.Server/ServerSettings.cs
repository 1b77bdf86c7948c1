using System.Net;
using System.Security.Cryptography.X509Certificates;
using NeuroStream.Signals;

namespace NeuroStream.Server;

internal sealed record ServerSettings
{
    public const int DefaultGrpcPort = 50051;
    public const int DefaultWebPort = 5080;
    public const string WaiverOption = "--allow-unprotected-network-access";

    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>0 picks a free one.</summary>
    public int GrpcPort { get; init; } = DefaultGrpcPort;

    public int WebPort { get; init; } = DefaultWebPort;

    /// <summary>The UDP port that marks trials; null for none.</summary>
    public int? MarkPort { get; init; }

    /// <summary>Is told what no client can be told.</summary>
    public Action<string> Warn { get; init; } = _ => { };

    public AccessPolicy Access { get; init; } = AccessPolicy.Open;

    /// <summary>With its private key; both ports then use TLS.</summary>
    public X509Certificate2? Certificate { get; init; }

    public X509Certificate2Collection? CertificateChain { get; init; }

    /// <summary>The operator has accepted that the network can reach the service without TLS or without a token.</summary>
    public bool AllowsUnprotectedNetwork { get; init; }

    public bool IsLoopback => IPAddress.IsLoopback(Address);

    public bool IsUnprotectedOnNetwork => !IsLoopback && (Certificate is null || !Access.NeedsToken);

    /// <exception cref="InputException">A port is not valid, or the network could reach the service unprotected.</exception>
    public void Check()
    {
        foreach (var (option, port) in new[] { ("--grpc-port", GrpcPort), ("--web-port", WebPort), ("--mark-port", MarkPort ?? 0) })
        {
            if (port is < IPEndPoint.MinPort or > IPEndPoint.MaxPort)
            {
                throw new InputException($"{option} is {port}; use 1 to {IPEndPoint.MaxPort}, or 0 for any free port.");
            }
        }

        if (GrpcPort == WebPort && GrpcPort != 0)
        {
            throw new InputException($"--grpc-port and --web-port are both {GrpcPort}; give each its own.");
        }

        if (IsUnprotectedOnNetwork && !AllowsUnprotectedNetwork)
        {
            string?[] missing =
                [Certificate is null ? "TLS (--tls-cert)" : null, Access.NeedsToken ? null : "a token (--control-token-file or --read-token-file)"];
            throw new InputException(
                $"--listen {Address} lets other machines in, so it needs {string.Join(" and ", missing.OfType<string>())}; "
                + $"add that, or accept the risk with {WaiverOption}.");
        }

        if (MarkPort is not null && !IsLoopback && !AllowsUnprotectedNetwork)
        {
            throw new InputException(
                $"--mark-port has no TLS, so with --listen {Address} its token could be read on the network; "
                + $"mark trials over HTTPS, or accept the risk with {WaiverOption}.");
        }
    }
}
