using System.CommandLine;
using System.Diagnostics;
using NeuroStream.Cli;

namespace NeuroStream.Bench;

/// <summary>What a run costs before the length of the recording matters.</summary>
internal sealed class StartBench : ICliCommand
{
    private const int Runs = 15;

    private readonly Argument<string[]> _programs = new("programs")
    {
        Description = "The neurostream commands to compare, such as an installed one and an ordinary build.",
        Arity = ArgumentArity.OneOrMore,
    };

    public Command Create()
    {
        var command = new Command("start", "The process command on one second of 16 channels.") { _programs };
        command.SetAction(parsed => ProcessBench.InTempFolder(folder => Compare(folder, parsed.GetRequiredValue(_programs))));
        return command;
    }

    private static void Compare(string folder, string[] programs)
    {
        string raw = Path.Combine(folder, "raw.dat");
        ProcessBench.WriteSignal(raw, BenchSignal.GroupSize, seconds: 1);
        var times = Array.ConvertAll(programs, _ => new List<double>());

        // In turn, so that whatever else the machine does falls on all alike.
        for (int run = 0; run < Runs; run++)
        {
            for (int index = 0; index < programs.Length; index++)
            {
                times[index].Add(Seconds(programs[index], raw));
            }
        }

        foreach (var (program, seconds) in programs.Zip(times))
        {
            seconds.Sort();
            Console.WriteLine($"best {seconds[0]:F3} s, median {seconds[Runs / 2]:F3} s  {program}");
        }
    }

    private static double Seconds(string program, string raw)
    {
        string results = raw + "-results";
        var start = new ProcessStartInfo(program, ProcessBench.Arguments(raw, BenchSignal.GroupSize, results)) { RedirectStandardOutput = true };
        var clock = Stopwatch.StartNew();
        ChildProcess.Finish(Process.Start(start)!);
        double seconds = clock.Elapsed.TotalSeconds;
        Directory.Delete(results, recursive: true);
        return seconds;
    }
}
