using System.CommandLine;
using System.Diagnostics;
using NeuroStream.Cli;
using NeuroStream.Client;
using NeuroStream.HardwareSim;

namespace NeuroStream.Bench;

/// <summary>The real command's memory and CPU. It plays a file, since making up the booth's signal would be counted too.</summary>
internal sealed class FootprintBench : ICliCommand
{
    private readonly Option<double> _seconds = new("--seconds") { DefaultValueFactory = _ => 30 };
    private readonly Option<double> _warmUp =
        new("--warm-up-s") { Description = "Run first and not measured, while the code is compiled.", DefaultValueFactory = _ => 20 };
    private readonly Option<bool> _record = new("--record") { Description = "Record as well." };
    private readonly Option<bool> _reload = new("--reload-monitor") { Description = "Open the monitor's feed afresh every second." };

    public Command Create()
    {
        var command = new Command("footprint", "Memory and CPU of serve at 16 channels, with one spike client.") { _seconds, _warmUp, _record, _reload };
        command.SetAction(async (parsed, cancellation) =>
        {
            var folder = Directory.CreateTempSubdirectory("neurostream-footprint-");
            string raw = Path.Combine(folder.FullName, "raw.dat");
            new SyntheticBooth(new BoothOptions().WithTrials(8)).Save(raw, raw + ".csv");
            string[] record = parsed.GetValue(_record) ? ["--record", Path.Combine(folder.FullName, "session")] : [];
            using var service = ChildProcess.Start(
                "neurostream.dll",
                ["serve", "--source", raw, "--channels", "16", "--rate", $"{BenchSignal.RateHz}", "--uv-per-step", "0.195", "--loop",
                    "--grpc-port", "0", "--web-port", "0", .. record]);
            try
            {
                await MeasureAsync(service, parsed, cancellation);
            }
            finally
            {
                service.Kill();
                await service.WaitForExitAsync(CancellationToken.None);
                folder.Delete(recursive: true);
            }
        });
        return command;
    }

    private static async Task<Uri> AddressAsync(Process service, CancellationToken cancellation) =>
        new((await service.StandardOutput.ReadLineAsync(cancellation) ?? throw new InvalidOperationException("The service did not start.")).Split(' ')[^1]);

    private static async Task ReloadAsync(Uri web, Func<bool> goesOn, CancellationToken cancellation)
    {
        while (goesOn())
        {
            using var page = await MonitorFeedReader.OpenAsync(web, cancellation);
            await Task.Delay(1000, cancellation);
        }
    }

    private async Task MeasureAsync(Process service, ParseResult parsed, CancellationToken cancellation)
    {
        TimeSpan warmUp = TimeSpan.FromSeconds(parsed.GetValue(_warmUp)), measured = TimeSpan.FromSeconds(parsed.GetValue(_seconds));
        using var client = new NeuroStreamClient(await AddressAsync(service, cancellation));
        var clock = Stopwatch.StartNew();
        var reloading = ReloadAsync(await AddressAsync(service, cancellation), () => parsed.GetValue(_reload) && clock.Elapsed < warmUp + measured, cancellation);
        (TimeSpan Time, TimeSpan Cpu)? start = null;
        long spikes = 0;
        await foreach (var batch in client.ReadSpikesAsync(cancellation: cancellation))
        {
            start ??= clock.Elapsed < warmUp ? null : (clock.Elapsed, service.TotalProcessorTime);
            spikes += start is null ? 0 : batch.Spikes.Count;
            if (clock.Elapsed - start?.Time >= measured)
            {
                break;
            }
        }

        service.Refresh();
        double share = (service.TotalProcessorTime - start!.Value.Cpu) / (clock.Elapsed - start.Value.Time);
        Console.WriteLine($"{100 * share:F1} % of a core; "
            + $"{service.WorkingSet64 / 1e6:F0} MB resident, {service.PeakWorkingSet64 / 1e6:F0} MB at most; {spikes} spikes served");
        await reloading;
    }
}
