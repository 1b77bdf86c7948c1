using System.CommandLine;
using NeuroStream.Bench;
using NeuroStream.Cli;

var root = new RootCommand("Measures NeuroStream. Run it in Release on an otherwise idle machine.");
ICliCommand[] benches =
[
    new AccuracyBench(), new FilterBench(), new ProcessBench(), new StartBench(), new ScalingBench(),
    new DelayBench(), new CapacityBench(), new FootprintBench(), new SoakBench(), new SpikeClients(),
    new SortingBench(), new SortingSpeedBench(),
    new TriggerBench(), new TriggerClient(),
    new RecordBench(), new ThresholdBench(), new BoothBench(),
];
foreach (var bench in benches)
{
    root.Subcommands.Add(bench.Create());
}

return await root.Parse(args).InvokeAsync();
