using System.CommandLine;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options that make a simulated device misbehave.</summary>
internal sealed class FaultArguments
{
    private static readonly string s_kinds = string.Join(", ", Enum.GetNames<FaultKind>()).ToLowerInvariant();

    private readonly Option<string> _faults = new("--faults") { Description = $"Any of {s_kinds}, with commas between; or all.", HelpName = "LIST" };
    private readonly Option<double?> _drift = new("--drift-ppm") { Description = "Run the clock fast, or slow if negative.", HelpName = "PPM" };
    private readonly Option<int> _seed = new("--seed")
    {
        Description = "Sets the faults, and the booth's signal.",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };

    private readonly Option<double> _interval = new("--fault-interval-s")
    {
        Description = "The mean time from one fault to the next.",
        HelpName = "S",
        DefaultValueFactory = _ => 5,
    };

    public void AddTo(Command command) => command.AddOptions(_faults, _interval, _drift, _seed);

    public int Seed(ParseResult parsed) => parsed.GetValue(_seed);

    public PlaybackOptions Options(ParseResult parsed, double rateHz)
    {
        var kinds = (parsed.GetValue(_faults) ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).SelectMany(Kinds)
            .ToList();
        double intervalS = parsed.GetValue(_interval);
        double driftPpm = parsed.GetValue(_drift) ?? (kinds.Contains(FaultKind.Drift) ? Fault.SeededDriftPpm(Seed(parsed)) : 0);
        if (intervalS is not (>= 0.1 and <= 1e6))
        {
            throw new InputException($"{_interval.Name} is {intervalS}; use 0.1 to 1000000.");
        }

        return Math.Abs(driftPpm) <= 100_000
            ? new() { Faults = Fault.Seeded(kinds, Seed(parsed), intervalS, rateHz), DriftPpm = driftPpm, Seed = Seed(parsed), Log = Log.Note }
            : throw new InputException($"{_drift.Name} is {driftPpm}; use -100000 to 100000.");
    }

    private FaultKind[] Kinds(string name)
    {
        FaultKind[] kinds = [.. Enum.GetValues<FaultKind>().Where(kind => name == "all" || name.Equals(kind.ToString(), StringComparison.OrdinalIgnoreCase))];
        return kinds.Length > 0 ? kinds : throw new InputException($"{_faults.Name}: there is no fault '{name}'; use {s_kinds} or all.");
    }
}
