using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using Grpc.Core;
using NeuroStream.Cli;
using NeuroStream.Client;

namespace NeuroStream.Bench;

/// <summary>A spike, and the machine-wide timestamp at which a client had it.</summary>
internal readonly record struct Receipt(long ReceivedAt, long Sample, int Channel);

internal sealed record Receipts(IReadOnlyList<Receipt> Kept, long Spikes, long Missed);

/// <summary>Clients in another process, each on its own connection. They say when they are subscribed, and what they got once the stream has ended.</summary>
internal sealed class SpikeClients : ICliCommand
{
    private const string Name = "spike-clients";
    private const int MostKept = 4_000_000;

    /// <summary>Returns once the clients are subscribed, with the task of what they will receive.</summary>
    public static Task<Task<Receipts>> StartAsync(Uri server, int reading, int stalled = 0, bool keepsReceipts = true) =>
        StartAsync([Name, $"{server}", $"{reading}", $"{stalled}", $"{keepsReceipts}"]);

    /// <summary>The same for any command that prints a line once it is subscribed, and ends with <see cref="ReportAsync"/>.</summary>
    public static async Task<Task<Receipts>> StartAsync(string[] command)
    {
        var process = ChildProcess.Start("NeuroStream.Bench.dll", command);
        return await process.StandardOutput.ReadLineAsync() is null ? throw new InvalidOperationException("The clients did not start.") : CollectAsync(process);
    }

    public static async Task ReportAsync(Receipts receipts)
    {
        await using var output = new StreamWriter(Console.OpenStandardOutput());
        foreach (var receipt in receipts.Kept)
        {
            await output.WriteLineAsync($"{receipt.ReceivedAt} {receipt.Sample} {receipt.Channel}");
        }

        await output.WriteLineAsync($"{receipts.Spikes} {receipts.Missed}");
    }

    public Command Create()
    {
        var server = new Argument<string>("URL");
        var reading = new Argument<int>("READING");
        var stalled = new Argument<int>("STALLED");
        var keeps = new Argument<bool>("KEEP");
        var command = new Command(Name) { server, reading, stalled, keeps };
        command.Hidden = true;
        command.SetAction((parsed, _) => RunAsync(new(parsed.GetRequiredValue(server)), parsed.GetValue(reading), parsed.GetValue(stalled), parsed.GetValue(keeps)));
        return command;
    }

    private static async Task<Receipts> CollectAsync(Process process)
    {
        using (process)
        {
            var lines = new List<long[]>();
            while (await process.StandardOutput.ReadLineAsync() is { } line)
            {
                lines.Add(Array.ConvertAll(line.Split(' '), word => long.Parse(word, CultureInfo.InvariantCulture)));
            }

            await process.WaitForExitAsync();
            return process.ExitCode == 0
                ? new([.. lines.SkipLast(1).Select(line => new Receipt(line[0], line[1], (int)line[2]))], lines[^1][0], lines[^1][1])
                : throw new InvalidOperationException("The clients failed.");
        }
    }

    private static async Task RunAsync(Uri server, int reading, int stalled, bool keepsReceipts)
    {
        NeuroStreamClient[] clients = [.. Enumerable.Range(0, reading + stalled).Select(_ => new NeuroStreamClient(server))];
        AsyncServerStreamingCall<V1.StreamSpikesResponse>[] calls = [.. clients[..reading].Select(client => client.Service.StreamSpikes(new()))];

        // A stalled client asks for the most and reads none of it.
        var headers = clients[reading..].SelectMany(client => new[]
        {
            client.Service.StreamSpikes(new() { Waveforms = true, Rejected = true }).ResponseHeadersAsync,
            client.Service.StreamSignal(new() { Signal = V1.Signal.Denoised }).ResponseHeadersAsync,
        });
        await Task.WhenAll(calls.Select(call => call.ResponseHeadersAsync).Concat(headers));
        Console.WriteLine("subscribed");
        var all = await Task.WhenAll(calls.Select(call => ReadAsync(call.ResponseStream, keepsReceipts ? MostKept / reading : 0)));
        await ReportAsync(new([.. all.SelectMany(one => one.Kept)], all.Sum(one => one.Spikes), all.Sum(one => one.Missed)));
        Array.ForEach(clients, client => client.Dispose());
    }

    private static async Task<Receipts> ReadAsync(IAsyncStreamReader<V1.StreamSpikesResponse> stream, int mostKept)
    {
        var kept = new List<Receipt>(Math.Min(mostKept, 50_000));
        long spikes = 0, missed = 0;
        while (await stream.MoveNext())
        {
            long now = Stopwatch.GetTimestamp();
            spikes += stream.Current.Spikes.Count;
            missed += stream.Current.Missed;
            for (int i = 0; i < stream.Current.Spikes.Count && kept.Count < mostKept; i++)
            {
                kept.Add(new(now, stream.Current.Spikes[i].Sample, stream.Current.Spikes[i].Channel));
            }
        }

        return new(kept, spikes, missed);
    }
}
