using System.Diagnostics;
using NeuroStream.Client;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Service;

/// <summary>The real <c>serve</c>, on free loopback ports.</summary>
internal sealed class ServeProcess(Process process, Task<string> log, Uri address) : IAsyncDisposable
{
    private readonly NeuroStreamClient _client = new(address);

    public Process Process => process;

    public Uri Address => address;

    public V1.NeuroStreamService.NeuroStreamServiceClient Api => _client.Service;

    public static async Task<ServeProcess> Start(params object[] args)
    {
        var process = Command.Start(["serve", "--grpc-port", 0, "--web-port", 0, .. args]);
        var log = process.StandardError.ReadToEndAsync();
        string line = await process.StandardOutput.ReadLineAsync().WaitAsync(Eventually.Patience) ?? throw new InvalidOperationException(await log);
        return new(process, log, new(line.Split(' ')[^1]));
    }

    /// <returns>All that it printed after its address.</returns>
    public Task<string> Kill()
    {
        process.Kill();
        return Exit();
    }

    public async Task<string> Exit()
    {
        await process.WaitForExitAsync().WaitAsync(Eventually.Patience);
        return await process.StandardOutput.ReadToEndAsync() + await log;
    }

    public async ValueTask DisposeAsync()
    {
        _client.Dispose();
        await Kill();
        process.Dispose();
    }
}
