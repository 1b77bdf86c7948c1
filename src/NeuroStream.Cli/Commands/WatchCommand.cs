using System.CommandLine;
using Grpc.Core;
using NeuroStream.Client;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Commands;

internal sealed class WatchCommand : ICliCommand
{
    private const double MaxSeconds = 4e6;

    private readonly ClientArguments _client = new();
    private readonly Option<bool> _json = new("--json") { Description = "Print each spike, bin of rates, trial and event as one JSON object a line." };
    private readonly Option<double?> _seconds = new("--seconds") { Description = "Stop after this long. By default, when the source ends.", HelpName = "N" };
    private readonly ChannelOption _channels = new("--channels", "Show only these channels.");
    private readonly Option<double> _binMs = new("--bin-ms")
    {
        Description = "The time over which rates are counted.",
        HelpName = "MS",
        DefaultValueFactory = _ => 1000,
    };

    public Command Create()
    {
        var command = new Command("watch", "Show a running service's spike rates and channel health.") { _json, _seconds, _channels, _binMs };
        _client.AddTo(command);
        command.SetAction((parsed, cancellation) => _client.RunAsync(parsed, client => WatchAsync(parsed, client, cancellation), cancellation));
        return command;
    }

    private static async Task<int[]> FindAsync(ChannelList chosen, NeuroStreamClient client, bool isConnected, CancellationToken stop)
    {
        if (!isConnected && chosen.HasNames)
        {
            Log.Note("Waiting for the source, which gives the channels their names.");
            while (!isConnected)
            {
                await Task.Delay(TimeSpan.FromSeconds(0.25), stop);
                var status = await client.Service.GetStatusAsync(new(), cancellationToken: stop);
                isConnected = status.Channels > 0 || status.Faults.Any(fault => fault.Severe);
            }
        }

        var stream = isConnected ? await client.Service.DescribeStreamAsync(new(), cancellationToken: stop) : null;
        return chosen.In(stream?.Channels.Select(channel => channel.Name).ToList());
    }

    private async Task<int> WatchAsync(ParseResult parsed, NeuroStreamClient client, CancellationToken interrupted)
    {
        double? seconds = parsed.GetValue(_seconds);
        if (seconds is not (null or (> 0 and <= MaxSeconds)))
        {
            throw new InputException($"--seconds is {seconds}; use a number above 0, up to {MaxSeconds:0}.");
        }

        // The API would take 0 for its default.
        if (parsed.GetValue(_binMs) is not > 0 and var binMs)
        {
            throw new InputException($"--bin-ms is {binMs}; use a number above 0.");
        }

        var chosen = _channels.List(parsed);

        // The clock starts once the service has answered, so that a slow start does not eat into it.
        var status = await client.Service.GetStatusAsync(new(), deadline: DateTime.UtcNow.AddSeconds(30), cancellationToken: interrupted);
        var rates = new V1.StreamRatesRequest { BinMs = parsed.GetValue(_binMs) };
        if (chosen is not null)
        {
            rates.Channels.AddRange(await FindAsync(chosen, client, status.Channels > 0, interrupted));
        }

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interrupted);
        stop.CancelAfter(seconds is null ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds(seconds.Value));
        await using var closing = StandardOutput.CancelWhenClosed(stop);
        try
        {
            await (parsed.GetValue(_json) ? new JsonLines(client).RunAsync(rates, stop.Token) : new RateDisplay(client, status).RunAsync(rates, stop.Token));
            Log.Note("The source has ended.");
        }
        catch (Exception error) when (stop.IsCancellationRequested && error is OperationCanceledException or RpcException)
        {
            // The time is up, or the user has seen enough. A call that was still connecting then ends as if it had failed.
        }

        return 0;
    }
}
