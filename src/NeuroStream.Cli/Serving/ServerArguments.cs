using System.CommandLine;
using System.Net;
using NeuroStream.Server;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Where the service listens and who may use it.</summary>
internal sealed class ServerArguments
{
    private readonly Option<int> _grpcPort = new("--grpc-port")
    {
        Description = "The port for gRPC clients; 0 picks a free one.",
        HelpName = "PORT",
        DefaultValueFactory = _ => ServerSettings.DefaultGrpcPort,
    };

    private readonly Option<int> _webPort = new("--web-port")
    {
        Description = "The port for the monitor, /mark, /metrics and /healthz; 0 picks a free one.",
        HelpName = "PORT",
        DefaultValueFactory = _ => ServerSettings.DefaultWebPort,
    };

    private readonly Option<int?> _markPort = new("--mark-port")
    {
        Description = "Also mark trials and notes from OSC or text datagrams on this UDP port; 0 picks a free one.",
        HelpName = "PORT",
    };

    private readonly Option<string> _listen = new("--listen")
    {
        Description = "The address to listen on. Any but loopback needs TLS and a token. [default: 127.0.0.1]",
        HelpName = "ADDRESS",
    };

    private readonly Option<string> _readToken = new("--read-token-file")
    {
        Description = $"Holds the token that lets a client read. Or set {Secrets.ReadVariable}.",
        HelpName = "FILE",
    };

    private readonly Option<string> _controlToken = new("--control-token-file")
    {
        Description = $"Holds the token that lets a client do everything. Or set {Secrets.ControlVariable}.",
        HelpName = "FILE",
    };

    private readonly Option<string> _certificate = new("--tls-cert") { Description = "The TLS certificate, as PEM or PKCS #12.", HelpName = "FILE" };
    private readonly Option<string> _key = new("--tls-key") { Description = "Its private key as PEM, if that is a file of its own.", HelpName = "FILE" };

    private readonly Option<bool> _waiver = new(ServerSettings.WaiverOption)
    {
        Description = "Listen beyond loopback without TLS or a token. Anyone on the network could read the data and stop the recording.",
    };

    public void AddTo(Command command) =>
        command.AddOptions(_grpcPort, _webPort, _markPort, _listen, _readToken, _controlToken, _certificate, _key, _waiver);

    public ServerSettings Settings(ParseResult parsed)
    {
        string? certificatePath = parsed.GetValue(_certificate);
        string? keyPath = parsed.GetValue(_key);
        if (certificatePath is null && keyPath is not null)
        {
            throw new InputException("--tls-key needs a certificate; add --tls-cert.");
        }

        var (certificate, chain) = certificatePath is null ? default : Secrets.LoadServerCertificate(certificatePath, keyPath);
        var settings = new ServerSettings
        {
            Address = Address(parsed.GetValue(_listen)),
            GrpcPort = parsed.GetValue(_grpcPort),
            WebPort = parsed.GetValue(_webPort),
            MarkPort = parsed.GetValue(_markPort),
            Warn = message => BackgroundLog.Note($"warning: {message}"),
            Access = new(
                Secrets.Token(parsed.GetValue(_readToken), Secrets.ReadVariable), Secrets.Token(parsed.GetValue(_controlToken), Secrets.ControlVariable)),
            Certificate = certificate,
            CertificateChain = chain,
            AllowsUnprotectedNetwork = parsed.GetValue(_waiver),
        };
        settings.Check();
        return settings;
    }

    private static IPAddress Address(string? text)
    {
        if (text is null || text.Equals("localhost", StringComparison.OrdinalIgnoreCase))
        {
            return IPAddress.Loopback;
        }

        // IPAddress also reads "0" and "127.0.0.1:80", which would listen somewhere the user did not mean.
        bool IsPlain(IPAddress address) => text.Contains(':') ? !text.Contains("]:", StringComparison.Ordinal) : address.ToString() == text;
        return IPAddress.TryParse(text, out var parsed) && IsPlain(parsed)
            ? parsed
            : throw new InputException($"--listen \"{text}\" is not an IP address; use one of this machine's, or 0.0.0.0 for all.");
    }
}
