using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using NeuroStream.Cli;
using Perfolizer.Horology;

namespace NeuroStream.Bench;

/// <summary>Runs <see cref="OneWayFilter"/> under BenchmarkDotNet, and prints its result as ratios.</summary>
internal sealed class FilterBench : ICliCommand
{
    public Command Create()
    {
        var command = new Command("filter", "The one-way 8-pole band-pass on one core in 1 ms blocks, against NWaves.");
        command.SetAction(_ =>
        {
            var job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithIterationTime(TimeInterval.FromMilliseconds(200)).WithMaxIterationCount(25);
            var summary = BenchmarkRunner.Run<OneWayFilter>(DefaultConfig.Instance.AddJob(job));
            foreach (var reports in summary.Reports.GroupBy(report => (int)report.BenchmarkCase.Parameters[nameof(OneWayFilter.Channels)]))
            {
                var millionsPerS = reports.ToDictionary(
                    report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name,
                    report => 1000.0 * reports.Key * OneWayFilter.BlockFrames / report.ResultStatistics!.Median);
                double peer = millionsPerS[nameof(OneWayFilter.NWaves)];
                Console.WriteLine($"{reports.Key,5} channels, M samples/s: "
                    + string.Join("; ", millionsPerS.Select(row => $"{row.Key} {row.Value:F0} ({row.Value / peer:F1} x)")));
            }
        });
        return command;
    }
}
