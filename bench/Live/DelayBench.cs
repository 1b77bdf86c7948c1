using System.CommandLine;
using System.Diagnostics;
using NeuroStream.Cli;
using NeuroStream.Pipeline;
using NeuroStream.Server;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

/// <summary>How long a spike takes to reach a client in another process, from its block's arrival and from its trough.</summary>
internal sealed class DelayBench : ICliCommand
{
    private readonly Option<double> _seconds = new("--seconds") { Description = "Measured for each row.", DefaultValueFactory = _ => 20 };
    private readonly Option<double> _warmUp =
        new("--warm-up-s") { Description = "Run first and not measured, while the code is compiled.", DefaultValueFactory = _ => 5 };
    private readonly Option<int> _clients = new("--clients") { Description = "Clients, the stalled ones included.", DefaultValueFactory = _ => 1 };
    private readonly Option<int> _stalled = new("--stalled") { Description = "Clients that subscribe and never read." };
    private readonly Option<bool> _monitor = new("--monitor") { Description = "Hold the monitor's feed open." };
    private readonly Option<int?> _block = new("--block") { Description = "Frames in a block. By default, a millisecond's worth." };
    private readonly Option<string[]> _profiles = new("--profile") { Description = "Built-in profiles to measure. By default, all." };
    private readonly Option<bool> _together = new("--together") { Description = "Run the bare stream at the same time, so that both meet the same stalls." };

    public Command Create()
    {
        var command = new Command("delay", "From a block's arrival, and from a trough, to a gRPC client in another process, against a bare gRPC stream.")
        {
            _seconds, _warmUp, _clients, _stalled, _monitor, _block, _profiles, _together,
        };
        _profiles.AcceptOnlyFromAmong([.. DenoiserProfile.BuiltIn.Select(profile => profile.Name)]);
        command.SetAction(RunAsync);
        return command;
    }

    /// <summary>The output depends on the samples alone, so a replay tells which block yields each spike.</summary>
    private static ILookup<long, SpikeEvent> SpikesByBlock(DenoiserProfile profile, int blockFrames, double seconds)
    {
        using var signal = new BenchSignal(BenchSignal.GroupSize, BenchSignal.Frames(seconds));
        using var denoiser = new Denoiser(signal.Info, profile);
        var found = new List<(long End, SpikeEvent Spike)>();
        for (var block = new SignalBlock(signal.Info, blockFrames); signal.Read(block, CancellationToken.None);)
        {
            found.AddRange(denoiser.Process(block).Events.ToArray().Where(spike => spike.Verdict == Verdict.Spike).Select(spike => (block.EndSample, spike)));
        }

        return found.ToLookup(pair => pair.End, pair => pair.Spike);
    }

    public static string Percentiles(IEnumerable<long> ticks)
    {
        double[] ms = [.. ticks.Select(tick => 1000.0 * tick / Stopwatch.Frequency).Order()];
        return ms.Length == 0 ? "no spikes" : $"{ms[ms.Length / 2],7:F3} {ms[ms.Length * 99 / 100],7:F3} {ms[^1],7:F2}";
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        double seconds = parsed.GetValue(_seconds) + parsed.GetValue(_warmUp);
        int stalled = parsed.GetValue(_stalled), reading = parsed.GetValue(_clients) - stalled;
        ArgumentOutOfRangeException.ThrowIfLessThan(reading, 1, _clients.Name);
        DenoiserProfile[] profiles = [.. DenoiserProfile.BuiltIn.Where(profile => parsed.GetValue(_profiles) is not [_, ..] chosen || chosen.Contains(profile.Name))];
        Console.WriteLine($"16 channels, {reading} reading and {stalled} stalled clients{(parsed.GetValue(_monitor) ? ", monitor open" : "")}; milliseconds");
        Console.WriteLine($"{"",-12} {"from the block",-23}   {"from the trough",-23}");
        Console.WriteLine($"{"",-12} {"median",7} {"99th",7} {"most",7}   {"median",7} {"99th",7} {"most",7}   {"spikes",8} {"missed",6} {"gaps",4}");
        bool isWhole = true;
        foreach (var profile in profiles)
        {
            using var device = new BenchDevice(BenchSignal.GroupSize, seconds);
            using var clock = new BenchDevice(BenchSignal.GroupSize, seconds);
            int blockFrames = parsed.GetValue(_block) ?? device.Info.FramesIn(1);
            var spikes = SpikesByBlock(profile, blockFrames, seconds);
            var bare = parsed.GetValue(_together) && profile == profiles[0] ? BareStream.RunAsync(clock, spikes, blockFrames, reading) : null;
            var pipeline = new LivePipeline(new() { Profile = profile, BlockFrames = blockFrames });
            var receipts = await ServeAsync(pipeline, device, reading, stalled, parsed.GetValue(_monitor), cancellation);
            Print(profile.Name, device, spikes, receipts, parsed.GetValue(_warmUp), pipeline.Status().Gaps, isBare: false);
            isWhole &= receipts.Missed == 0 && pipeline.Status() is { Gaps: 0, SkippedFrames: 0 };
            if (profile == profiles[0])
            {
                bare ??= BareStream.RunAsync(clock, spikes, blockFrames, reading);
                Print("bare gRPC", clock, spikes, await bare, parsed.GetValue(_warmUp), 0, isBare: true);
            }
        }

        return isWhole ? 0 : 1;
    }

    private static async Task<Receipts> ServeAsync(LivePipeline pipeline, BenchDevice device, int reading, int stalled, bool monitor, CancellationToken cancellation)
    {
        await using var host = await ServiceHost.StartAsync(pipeline, new() { GrpcPort = 0, WebPort = 0 });
        var running = pipeline.RunAsync(_ => device, cancellation);
        await pipeline.Ready;
        var receiving = await SpikeClients.StartAsync(host.GrpcAddress, reading, stalled);
        using var feed = monitor ? await MonitorFeedReader.OpenAsync(host.WebAddress, cancellation) : null;
        device.SwitchOn();
        await running;
        return await receiving;
    }

    private static void Print(string label, BenchDevice device, ILookup<long, SpikeEvent> spikes, Receipts receipts, double warmUpS, long gaps, bool isBare)
    {
        var blockOf = spikes.SelectMany(block => block.Select(spike => KeyValuePair.Create((spike.Sample, spike.Channel), block.Key))).ToDictionary();
        var measured = (
            from receipt in receipts.Kept
            let end = blockOf.GetValueOrDefault((receipt.Sample, receipt.Channel))
            where receipt.Sample >= BenchSignal.Frames(warmUpS) && device.ArrivedAt.ContainsKey(end)
            select (FromBlock: receipt.ReceivedAt - device.ArrivedAt[end], FromTrough: receipt.ReceivedAt - device.SampledAt(receipt.Sample))).ToList();
        string fromTrough = isBare ? "" : Percentiles(measured.Select(one => one.FromTrough));
        Console.WriteLine($"{label,-12} {Percentiles(measured.Select(one => one.FromBlock))}   {fromTrough,23}   {measured.Count,8} {receipts.Missed,6} {gaps,4}");
    }
}
