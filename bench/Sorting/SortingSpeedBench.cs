using System.CommandLine;
using NeuroStream.Cli;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Bench;

/// <summary>What learning and matching cost on one core, on a dense probe at 30 kHz.</summary>
internal sealed class SortingSpeedBench : ICliCommand
{
    private const double MatchedS = 3, StormS = 1;

    public Command Create()
    {
        var channels = new Option<int>("--channels") { DefaultValueFactory = _ => 32 };
        var units = new Option<int>("--units") { DefaultValueFactory = _ => 25 };
        var seconds = new Option<double>("--seconds") { Description = "Of signal to learn from.", DefaultValueFactory = _ => 300 };
        var command = new Command("sorting-speed", "The time to learn units, and the share of a core that matching them takes.") { channels, units, seconds };
        command.SetAction(parsed => Measure(parsed.GetValue(channels), parsed.GetValue(units), parsed.GetValue(seconds)));
        return command;
    }

    private static void Measure(int channels, int unitCount, double seconds)
    {
        var neurons = new BoothUnits(unitCount) { RateHz = 10, IsDriven = false };
        var options = new BoothOptions
        {
            Layout = BoothLayout.Grid(channels / 2, 2, 20),
            SampleRateHz = 30_000,
            UnitsPerChannel = 0,
            Units = [neurons],
            Artifacts = ArtifactKinds.None,
            Overlaps = true,
        };
        using var booth = new SortedBooth(options);
        var units = booth.Learn(seconds);
        Console.WriteLine($"Denoising {seconds} s of {channels} channels and learning {units.Units.Count} units took {booth.BusyS:F1} s");

        // Once for the compiler's sake.
        booth.Match(units, StormS);
        Report("With no units", booth, null, MatchedS);
        Report("With units", booth, units, MatchedS);

        using var storm = new SortedBooth(options with { Units = [neurons with { RateHz = 300 }] });
        storm.Match(null, StormS);
        Report("With every neuron firing as fast as it can", storm, units, StormS);
    }

    private static void Report(string name, SortedBooth booth, UnitSet? units, double seconds)
    {
        List<SpikeEvent> spikes = booth.Match(units, seconds);
        Console.WriteLine($"{name}: {booth.BusyS / seconds:P0} of a core, "
            + $"{spikes.Count / seconds:F0} spikes a second, {spikes.Count(spike => spike.Unit is not null) / seconds:F0} of them sorted");
    }
}
