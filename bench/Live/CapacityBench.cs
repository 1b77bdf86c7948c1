using System.CommandLine;
using System.Diagnostics;
using NeuroStream.Cli;
using NeuroStream.Pipeline;
using NeuroStream.Server;

namespace NeuroStream.Bench;

/// <summary>Whether the service keeps up with a device that does not wait.</summary>
internal sealed class CapacityBench : ICliCommand
{
    private readonly ProfileArguments _profile = new();
    private readonly Option<int> _channels = new("--channels") { Description = "A multiple of 16.", DefaultValueFactory = _ => 2048 };
    private readonly Option<double> _seconds = new("--seconds") { DefaultValueFactory = _ => 60 };
    private readonly Option<string> _disk =
        new("--disk") { Description = "A folder on the disk to record to; the recording is deleted.", DefaultValueFactory = _ => Path.GetTempPath() };

    public Command Create()
    {
        var command = new Command("capacity", "Many channels live, with recording, denoising and a spike client. Groups are of 16 unless told otherwise.")
        {
            _channels, _seconds, _disk,
        };
        _profile.AddTo(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var folder = Directory.CreateDirectory(Path.Combine(parsed.GetRequiredValue(_disk), $"neurostream-capacity-{Guid.NewGuid():N}"));
            try
            {
                return await RunAsync(parsed, folder.FullName, cancellation);
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        });
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, string folder, CancellationToken cancellation)
    {
        // As serve does while it starts.
        await DenoiserWarmUp.Start();
        using var device = new BenchDevice(parsed.GetValue(_channels), parsed.GetValue(_seconds));
        var profile = _profile.Profile(parsed, device.Info);
        profile = profile.Reference.GroupSize == 0 ? profile with { Reference = profile.Reference with { GroupSize = BenchSignal.GroupSize } } : profile;
        var pipeline = new LivePipeline(new() { Profile = profile, BlockFrames = _profile.BlockFrames(parsed), Recording = new() { Folder = folder } });
        await using var host = await ServiceHost.StartAsync(pipeline, new() { GrpcPort = 0, WebPort = 0 });
        var running = pipeline.RunAsync(_ => device, cancellation);
        await pipeline.Ready;
        var receiving = await SpikeClients.StartAsync(host.GrpcAddress, reading: 1, keepsReceipts: false);
        var cpuBefore = Environment.CpuUsage.TotalTime;
        var clock = Stopwatch.StartNew();
        device.SwitchOn();
        var looks = new List<PipelineStatus>();
        while (await Task.WhenAny(running, Task.Delay(20, CancellationToken.None)) != running)
        {
            looks.Add(pipeline.Status());
        }

        await running;
        double cores = (Environment.CpuUsage.TotalTime - cpuBefore) / clock.Elapsed;
        return Report(pipeline.Status(), looks, await receiving, cores, Recordings.Recording.Open(folder).FrameCount) ? 0 : 1;
    }

    private static bool Report(PipelineStatus end, List<PipelineStatus> looks, Receipts receipts, double cores, long recorded)
    {
        double[] backlogMs = [.. looks.Select(look => 1000 * look.BacklogFrames / BenchSignal.RateHz)];
        bool holds = end is { Gaps: 0, SkippedFrames: 0 } && recorded == end.Frames && receipts.Spikes == end.Spikes && backlogMs.TakeLast(50).Min() < 100;
        using var self = Process.GetCurrentProcess();
        Console.WriteLine($"{end.Stream!.ChannelCount} channels for {end.NextSample / BenchSignal.RateHz:F0} s, profile {end.Profile.Name}: "
            + $"{(holds ? "holds" : "DOES NOT HOLD")}");
        Console.WriteLine($"Device    {end.Gaps} gaps ({end.GapFrames} frames) with a buffer of {BenchDevice.BufferS} s");
        if (looks.Find(look => look.Gaps > 0) is { } first)
        {
            Console.WriteLine($"          the first by {first.NextSample / BenchSignal.RateHz:F2} s; the collector paused for {GC.GetTotalPauseDuration().TotalSeconds:F2} s in all");
        }

        Console.WriteLine($"Recorder  {recorded} of {end.Frames} frames; at most {looks.Max(look => look.Recording?.QueuedBytes ?? 0) / 1e6:F0} MB queued");
        Console.WriteLine($"Denoiser  {end.SkippedFrames} frames skipped; "
            + $"backlog median {backlogMs.Order().ElementAt(backlogMs.Length / 2):F1} ms, most {backlogMs.Max():F1} ms");
        Console.WriteLine($"Client    {receipts.Spikes} of {end.Spikes} spikes, {receipts.Missed} missed");
        Console.WriteLine($"Service   {cores:F2} of {Environment.ProcessorCount} cores, the source included; {self.PeakWorkingSet64 / 1e6:F0} MB at most");
        return holds;
    }
}
