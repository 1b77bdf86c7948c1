using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using NeuroStream.Cli;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

/// <summary>The whole <c>process</c> command, start-up and files included, against SciPy's filter alone on the same samples.</summary>
internal sealed class ProcessBench : ICliCommand
{
    private const int Channels = 384;
    private const double Seconds = 125;
    private const int Runs = 3;

    private const string MedianProfile = """
        { "base": "classic", "filter": { "lookAheadMs": 0 }, "reference": { "method": "median" }, "detection": { "thresholdSigma": 5 },
          "correlationRejection": { "enabled": false } }
        """;

    private readonly Option<string> _python = new("--python") { Description = "A Python that has SciPy.", DefaultValueFactory = _ => "python3" };

    public Command Create()
    {
        var command = new Command("process", "The process command at 384 channels, on one core and on two, against SciPy. Needs 2.4 GB of disk.") { _python };
        command.SetAction(parsed => InTempFolder(folder => Compare(folder, parsed.GetRequiredValue(_python))));
        return command;
    }

    public static void InTempFolder(Action<string> work)
    {
        var folder = Directory.CreateTempSubdirectory("neurostream-process-");
        try
        {
            work(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public static string[] Arguments(string raw, int channels, string results) =>
        ["process", raw, "--channels", $"{channels}", "--rate", $"{BenchSignal.RateHz}", "--uv-per-step", "0.195", "--no-report", "--out", results];

    private static void Compare(string folder, string python)
    {
        string raw = Path.Combine(folder, "raw.dat"), median = Path.Combine(folder, "median.json");
        WriteSignal(raw, Channels, Seconds);
        File.WriteAllText(median, MedianProfile);
        UseCores(1);
        double peer = SciPy(python, raw), one = Best(raw, "--group-size", $"{BenchSignal.GroupSize}");
        Console.WriteLine($"SciPy's one-way filter alone       {peer,5:F0} M samples/s");
        Print("default in groups of 16, one core", one);
        Print("default in one group, one core", Best(raw));
        Print("classic in groups of 16, one core", Best(raw, "--profile", "classic", "--group-size", $"{BenchSignal.GroupSize}"));
        Print("one-way filter, median of 384", Best(raw, "--profile", median));
        UseCores(2);
        double two = Best(raw, "--group-size", $"{BenchSignal.GroupSize}");
        Console.WriteLine($"default in groups of 16, two cores {two,5:F0} M samples/s, {two / one:F2} x one core");

        void Print(string what, double millionsPerS) => Console.WriteLine($"{what,-34} {millionsPerS,5:F0} M samples/s, {millionsPerS / peer:F2} x SciPy");
    }

    public static void WriteSignal(string path, int channels, double seconds)
    {
        using var signal = new BenchSignal(channels, BenchSignal.Frames(seconds));
        using var file = File.Create(path);
        for (var block = new SignalBlock(signal.Info, 4096); signal.Read(block, CancellationToken.None);)
        {
            file.Write(block.Bytes);
        }

        // Otherwise the system would write it back during the first runs.
        file.Flush(flushToDisk: true);
    }

    /// <summary>Children inherit the choice.</summary>
    private static void UseCores(int count)
    {
        using var self = Process.GetCurrentProcess();
        if (OperatingSystem.IsLinux() || OperatingSystem.IsWindows())
        {
            self.ProcessorAffinity = (1 << count) - 1;
            return;
        }

        throw new PlatformNotSupportedException("This system cannot hold a process to one core.");
    }

    private static double SciPy(string python, string raw)
    {
        string script = Path.Combine(AppContext.BaseDirectory, "Denoising", "scipy_filter.py");
        var start = new ProcessStartInfo(python, [script, raw, $"{Channels}", $"{BenchSignal.Frames(Seconds / 10)}"]) { RedirectStandardOutput = true };
        return double.Parse(ChildProcess.Finish(Process.Start(start)!), CultureInfo.InvariantCulture);
    }

    private static double Best(string raw, params string[] options) => Enumerable.Range(0, Runs).Max(_ =>
    {
        string results = raw + "-results";
        var clock = Stopwatch.StartNew();
        ChildProcess.Finish(ChildProcess.Start("neurostream.dll", [.. Arguments(raw, Channels, results), .. options]));
        double millionsPerS = Channels * BenchSignal.Frames(Seconds) / 1e6 / clock.Elapsed.TotalSeconds;
        Directory.Delete(results, recursive: true);
        return millionsPerS;
    });
}
