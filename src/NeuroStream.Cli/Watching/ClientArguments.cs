using System.CommandLine;
using Grpc.Core;
using NeuroStream.Client;
using NeuroStream.Server;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options of every command that talks to a running service.</summary>
internal sealed class ClientArguments
{
    private const string NoAnswer =
        "the service does not answer in time; check that it is running, that this is its gRPC port, and that neither machine is overloaded.";

    private readonly Option<string> _server = new("--server")
    {
        Description = "The service's gRPC address.",
        HelpName = "URL",
        DefaultValueFactory = _ => DefaultServer,
    };
    private readonly Option<string> _token = new("--token-file")
    {
        Description = $"Holds the service's token. Or set {Secrets.ClientVariable}.",
        HelpName = "FILE",
    };
    private readonly Option<string> _trusted = new("--ca-cert")
    {
        Description = "Trust this certificate: the service's own, or its authority's.",
        HelpName = "FILE",
    };
    private readonly Option<bool> _waiver = new("--send-token-unencrypted")
    {
        Description = "Send the token to another machine without TLS, where it can be stolen.",
    };

    public static string DefaultServer { get; } = $"http://127.0.0.1:{ServerSettings.DefaultGrpcPort}";

    public void AddTo(Command command) => command.AddOptions(_server, _token, _trusted, _waiver);

    public bool NamesServer(ParseResult parsed) => parsed.IsGiven(_server);

    /// <summary>Connects to <c>--server</c>, or to a port of this computer if one is given.</summary>
    public NeuroStreamClient Connect(ParseResult parsed, int? loopbackPort = null)
    {
        string text = loopbackPort is null ? parsed.GetRequiredValue(_server) : $"127.0.0.1:{loopbackPort}";
        if (!Uri.TryCreate(text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}", UriKind.Absolute, out var address)
            || address.Scheme is not ("http" or "https"))
        {
            throw new InputException($"--server \"{text}\" is not an address; use one such as {DefaultServer}.");
        }

        var options = new ConnectionOptions
        {
            Token = Secrets.Token(parsed.GetValue(_token), Secrets.ClientVariable),
            TrustedCertificates = parsed.GetValue(_trusted) is { } path ? Secrets.LoadTrusted(path) : null,
            SendTokenUnencrypted = parsed.GetValue(_waiver),
        };
        try
        {
            return new(address, options);
        }
        catch (ArgumentException error)
        {
            throw new InputException(
                $"--server {text}: the token would cross the network unencrypted; use https://, or accept that with {_waiver.Name}.", error);
        }
    }

    /// <summary>Connects, does the work, and turns a failed call into a message for the user.</summary>
    public async Task<T> RunAsync<T>(ParseResult parsed, Func<NeuroStreamClient, Task<T>> work, CancellationToken cancellation)
    {
        using var client = Connect(parsed);
        try
        {
            return await work(client);
        }
        catch (RpcException error)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new InputException($"{parsed.GetRequiredValue(_server)}: {Explain(error.Status)}", error);
        }
    }

    private string Explain(Status status) => status switch
    {
        { StatusCode: StatusCode.Unauthenticated } => $"the token is missing or wrong; give it with {_token.Name} or {Secrets.ClientVariable}.",
        { StatusCode: StatusCode.DeadlineExceeded } => NoAnswer,
        { DebugException: { } cause } when cause.GetBaseException() is TimeoutException or OperationCanceledException => NoAnswer,
        { DebugException: { } cause } when cause.GetBaseException() is System.Security.Authentication.AuthenticationException =>
            $"TLS failed ({cause.GetBaseException().Message.TrimEnd('.')}); check the host's name and {_trusted.Name}.",
        { DebugException: { } cause } =>
            $"there is no connection ({cause.GetBaseException().Message.TrimEnd('.')}); check that `neurostream serve` is running, and its gRPC address "
            + "(https:// if it has TLS).",
        _ => status.Detail,
    };
}
