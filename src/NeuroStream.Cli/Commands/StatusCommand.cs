using System.CommandLine;
using NeuroStream.V1;

namespace NeuroStream.Cli.Commands;

internal sealed class StatusCommand : ICliCommand
{
    private readonly ClientArguments _client = new();
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON." };

    public Command Create()
    {
        var command = new Command("status", "Show what a running service is doing.") { _json };
        _client.AddTo(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var status = await _client.RunAsync(
                parsed,
                client => client.Service.GetStatusAsync(new(), deadline: DateTime.UtcNow.AddSeconds(30), cancellationToken: cancellation).ResponseAsync,
                cancellation);
            if (parsed.GetValue(_json))
            {
                JsonOutput.Print(MessageJson.Of(status));
                return;
            }

            foreach (var (label, text) in Lines(status))
            {
                Console.WriteLine(Log.Printable($"{label,-10} {text}"));
            }
        });
        return command;
    }

    private static IEnumerable<(string Label, string Text)> Lines(GetStatusResponse status) =>
    [
        ("State", MessageJson.Word(status.State) + (status.Healthy ? "" : ", NOT HEALTHY")),
        .. status.Faults.Select(fault => (fault.Severe ? "FAULT" : "Warning", fault.Message)),
        ("Source", StatusText.Source(status)),
        ("Acquired", StatusText.Acquired(status)),
        ("Recording", StatusText.Recording(status)),
        ("Profile", StatusText.Profile(status)),
        .. status.Notes.Select(note => ("Note", note)),
        ("Found", StatusText.Found(status)),
        .. StatusText.Units(status).Select(text => ("Units", text)),
        .. status.ClosedLoop is { } loop ? Lines(loop) : [],
        ("Delay", $"up to {status.VerdictDelayMs:0.0} ms of signal for a verdict, and {status.ProcessingDelayMs:0.00} ms of processing"),
        .. status.HasClockDriftPpm ? [("Clock", $"{status.ClockDriftPpm:+0.0;-0.0} ppm against this machine's")] : Array.Empty<(string, string)>(),
        .. status.SecondClock is { } clock ? [("Sync", StatusText.SecondClock(clock))] : Array.Empty<(string, string)>(),
        ("Clients", $"{status.Clients}"),
    ];

    private static IEnumerable<(string Label, string Text)> Lines(ClosedLoop loop) =>
    [
        ("Rules", StatusText.Loop(loop)),
        .. loop.Rules.Select(rule => ("Rule", StatusText.Rule(rule.Name, rule.Fired, rule.Sham, rule.Refused))),
        .. loop.Notes.Select(note => ("Note", note)),
    ];
}
