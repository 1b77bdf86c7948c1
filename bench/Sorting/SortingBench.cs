using System.CommandLine;
using NeuroStream.Cli;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Bench;

/// <summary>How well units that were learnt on the booth's first minute are matched in its second.</summary>
internal sealed class SortingBench : ICliCommand
{
    private const double LearntS = 60, MatchedS = 60;

    private static readonly BoothOptions s_calm = new()
    {
        Layout = BoothLayout.Grid(8, 2, 20),
        UnitsPerChannel = 0,
        Units = [BoothUnits.Shaped(12, SpikeShape.Usual, SpikeShape.Narrow, SpikeShape.Usual, SpikeShape.Wide)],
        Background = BoothBackground.Pink,
        Artifacts = ArtifactKinds.None,
        Overlaps = true,
        KeepTruth = true,
    };

    private static readonly BoothOptions s_bursts = s_calm with { Units = [s_calm.Units[0] with { Count = 8 }, BoothUnits.Bursting(4)] };
    private static readonly BoothOptions s_hard = s_bursts with { Artifacts = ArtifactKinds.All, Drift = new(UmPerMinute: 2, GainPerMinute: 0.9) };

    private static readonly (string Name, BoothOptions Options)[] s_cases =
    [
        ("calm", s_calm),
        ("artifacts", s_calm with { Artifacts = ArtifactKinds.All }),
        ("bursts", s_bursts),
        ("fading", s_calm with { Drift = new(UmPerMinute: 0, GainPerMinute: 0.8) }),
        ("drift-2", s_calm with { Drift = new(UmPerMinute: 2) }),
        ("drift-10", s_calm with { Drift = new(UmPerMinute: 10) }),
        ("all", s_hard),
        ("all-no-geometry", s_hard with { HideSites = true }),
        ("all-tetrodes", s_hard with { Layout = BoothLayout.Tetrodes(4) }),
        ("all-linear", s_hard with { Layout = BoothLayout.Linear(16, 100) }),
    ];

    public Command Create()
    {
        var seeds = new Option<int>("--seeds") { Description = "Booths for each row.", DefaultValueFactory = _ => 3 };
        var only = new Option<string[]>("--only") { Description = "The rows to measure.", AllowMultipleArgumentsPerToken = true };
        var command = new Command("sorting", "The accuracy of sorting on the booth, with artifacts, bursts and drift.") { seeds, only };
        command.SetAction(parsed =>
        {
            Console.WriteLine("booth            accuracy  well detected  false units  being lost");
            foreach (var (name, options) in s_cases.Where(each => parsed.GetValue(only) is not [_, ..] names || names.Contains(each.Name)))
            {
                var runs = Enumerable.Range(1, parsed.GetValue(seeds)).Select(seed => Measure(options with { Seed = seed })).ToList();
                string well = $"{runs.Sum(run => run.Score.WellDetected)} of {runs.Sum(run => run.Score.Accuracies.Length)}";
                Console.WriteLine(
                    $"{name,-16} {runs.Average(run => run.Score.Mean),8:F3} {well,14} {runs.Sum(run => run.Score.FalseUnits),12} {runs.Sum(run => run.Lost),11}");
            }
        });
        return command;
    }

    private static (UnitScore Score, int Lost) Measure(BoothOptions options)
    {
        using var booth = new SortedBooth(options);
        var units = booth.Learn(LearntS);
        long from = booth.Denoiser.NextSample;
        List<SpikeEvent> spikes = booth.Match(units, MatchedS);
        int lost = Enumerable.Range(0, units.Units.Count).Count(index => booth.Denoiser.GetUnit(index).State == UnitState.BeingLost);
        return (UnitScore.Of(spikes, booth.Truth.Spikes, booth.Info, from), lost);
    }
}
