using System.CommandLine;
using System.CommandLine.Parsing;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The part of <c>simulate</c> that takes triggers and plays no signal.</summary>
internal static class SimulatedOutputs
{
    private static readonly Dictionary<string, Func<int?, OutputSimulator>> s_kinds = new()
    {
        ["osc"] = port => new OscSimulator(port ?? 9000, Print),
        ["firmata"] = port => new FirmataSimulator(port ?? 0, Print),
        ["pulse-pal"] = port => new PulsePalSimulator(port ?? 0, Print),
        ["rz-udp"] = port => new RzUdpSimulator(port ?? 22022, Print),
    };

    public static IReadOnlyCollection<string> Names => s_kinds.Keys;

    public static void Print(string line) => Console.WriteLine(Log.Printable(line));

    public static void Suggest(string address) => Log.Note($"Give a rule \"send\": \"{address}\", and each pulse is printed here.");

    public static void Run(ParseResult parsed, string name, int? port, CancellationToken stop)
    {
        bool IsForSignals(SymbolResult given) => given
            is ArgumentResult { Tokens.Count: > 0 }
            or OptionResult { Implicit: false, Option.Name: not ("--as" or "--port") };

        if (parsed.CommandResult.Children.Any(IsForSignals))
        {
            throw new InputException($"--as {name} is an output, and plays no signal; give it only --port.");
        }

        using var simulator = s_kinds[name](port);
        Print(simulator.Address);
        Suggest(simulator.Address);
        simulator.Run(stop);
    }
}
