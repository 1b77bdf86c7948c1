using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;
using NeuroStream.Client;

namespace NeuroStream.Cli.Tests;

/// <summary>A running <c>serve</c> or <c>simulate</c>, with what it has printed.</summary>
internal sealed class DeviceProcess : IDisposable
{
    public static readonly string[] FreePorts = ["--grpc-port", "0", "--web-port", "0"];

    private readonly ConcurrentQueue<string> _lines = new();

    public DeviceProcess(Process process)
    {
        Process = process;
        process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public string Text => string.Join('\n', _lines);

    public static DeviceProcess Serve(params string[] args) => new(Command.Start(["serve", .. FreePorts, .. args]));

    public Task<string> GrpcAddress() => Find(@"gRPC: +(\S+)");

    public async Task<NeuroStreamClient> Connect(string? token = null) => new(new(await GrpcAddress()), new() { Token = token });

    /// <summary>Waits for the pattern to be printed, and returns its group.</summary>
    public async Task<string> Find(string pattern)
    {
        await Until(() => Task.FromResult(Regex.IsMatch(Text, pattern)));
        return Regex.Match(Text, pattern).Groups[1].Value;
    }

    public async Task Until(Func<Task<bool>> condition)
    {
        for (var clock = Stopwatch.StartNew(); !await condition(); await Task.Delay(50))
        {
            Assert.True(clock.Elapsed.TotalSeconds < 120 && !Process.HasExited, Text);
        }
    }

    /// <summary>Waits for this many frames, and closes the recording.</summary>
    public async Task Record(long frames, string? token = null)
    {
        using var client = await Connect(token);
        await Until(async () => (await client.Service.GetStatusAsync(new())).Frames >= frames);
        await client.Service.StopRecordingAsync(new());
    }

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
    }
}
