using NeuroStream.Client;

namespace NeuroStream.Cli.Tests;

/// <summary>The real <c>serve</c>, on free loopback ports.</summary>
internal sealed class ServeProcess : RunningCommand
{
    public static readonly object[] FreePorts = ["--grpc-port", 0, "--web-port", 0];

    private NeuroStreamClient? _client;

    private ServeProcess(object[] args)
        : base(["serve", .. FreePorts, .. args])
    {
    }

    public Uri Address { get; private set; } = null!;

    /// <summary>A client without a token.</summary>
    public NeuroStreamClient Client => _client ??= new(Address);

    public V1.NeuroStreamService.NeuroStreamServiceClient Api => Client.Service;

    public static async Task<ServeProcess> Start(params object[] args)
    {
        var service = new ServeProcess(args);
        try
        {
            service.Address = new(await service.Find(@"gRPC: +(\S+)"));
            return service;
        }
        catch
        {
            service.Dispose();
            throw;
        }
    }

    public NeuroStreamClient Connect(string? token) => new(Address, new() { Token = token });

    /// <summary>Waits for this many frames, and closes the recording.</summary>
    public async Task Record(long frames)
    {
        await Until(async () => (await Api.GetStatusAsync(new())).Frames >= frames);
        await Api.StopRecordingAsync(new());
    }

    public override void Dispose()
    {
        _client?.Dispose();
        base.Dispose();
    }
}
