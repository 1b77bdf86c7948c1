using System.CommandLine;
using Grpc.Core;
using NeuroStream.Cli;
using NeuroStream.Client;

namespace NeuroStream.Bench;

/// <summary>What a user would write in place of a rule: a process that takes spikes over gRPC, keeps a lockout and sends OSC.</summary>
internal sealed class TriggerClient : ICliCommand
{
    private const string Name = "trigger-client";

    /// <summary>Returns once it is subscribed, with the task of when it sent each trigger.</summary>
    public static Task<Task<Receipts>> StartAsync(Uri server, string address) => SpikeClients.StartAsync([Name, $"{server}", address]);

    public Command Create()
    {
        var server = new Argument<string>("URL");
        var address = new Argument<string>("OUTPUT");
        var command = new Command(Name) { server, address };
        command.Hidden = true;
        command.SetAction((parsed, _) => RunAsync(new(parsed.GetRequiredValue(server)), parsed.GetRequiredValue(address)));
        return command;
    }

    private static async Task RunAsync(Uri server, string address)
    {
        var outputs = new TimedOutputs(isQueued: false);
        using var output = outputs.Open(address, Console.Error.WriteLine, CancellationToken.None);
        using var client = new NeuroStreamClient(server);
        using var call = client.Service.StreamSpikes(new());
        await call.ResponseHeadersAsync;
        Console.WriteLine("subscribed");
        long lockedUntil = 0;
        while (await call.ResponseStream.MoveNext())
        {
            foreach (var spike in call.ResponseStream.Current.Spikes.Where(spike => spike.Sample >= lockedUntil))
            {
                lockedUntil = spike.Sample + BenchSignal.Frames(TriggerBench.LockoutMs / 1000);
                output.Send(new(spike.Sample, "stim", PulseMs: 1));
            }
        }

        await SpikeClients.ReportAsync(new(outputs.Sent, outputs.Sent.Count, Missed: 0));
    }
}
