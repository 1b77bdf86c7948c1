using System.CommandLine;
using NeuroStream.Pipeline.Clocks;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options that tie another device's clock to the stream, live or in replay.</summary>
internal sealed class SyncArguments
{
    private readonly SyncLineArguments _line = new("--sync", "this stream");

    private readonly Option<double?> _tolerance = new("--sync-tolerance-ms")
    {
        Description = "How far a sync edge may be from where the others put it. [default: 2]",
        HelpName = "MS",
    };

    private readonly Option<double?> _within = new("--sync-within-ms")
    {
        Description = "For a regular wave, how far an edge may be from its report's arrival, or in a replay from --sync-offset-s. [default: 250]",
        HelpName = "MS",
    };

    public string LineNames => _line.Names;

    private Option[] Tolerances => [_tolerance, _within];

    public void AddTo(Command command)
    {
        _line.AddTo(command);
        command.AddOptions(Tolerances);
    }

    /// <returns>Null when no line was named.</returns>
    public SyncSettings? Settings(ParseResult parsed)
    {
        if (_line.Line(parsed) is not { } line)
        {
            return Tolerances.FirstOrDefault(parsed.IsGiven) is { } stray
                ? throw new InputException($"{stray.Name} needs a sync line; add {_line.Names}.")
                : null;
        }

        var usual = new SyncSettings();
        return new()
        {
            Line = line,
            ToleranceMs = Milliseconds(parsed, _tolerance, most: 200) ?? usual.ToleranceMs,
            WithinMs = Milliseconds(parsed, _within, most: 30_000) ?? usual.WithinMs,
        };
    }

    private static double? Milliseconds(ParseResult parsed, Option<double?> option, double most) =>
        parsed.GetValue(option) is var ms && (ms is null || (ms >= 0.01 && ms <= most))
            ? ms
            : throw new InputException($"{option.Name} is {ms}; use 0.01 to {most}.");
}
