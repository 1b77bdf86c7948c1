using System.CommandLine;
using System.Diagnostics;
using Grpc.Core;
using NeuroStream.Cli;
using NeuroStream.Client;
using NeuroStream.Pipeline;
using NeuroStream.Server;

namespace NeuroStream.Bench;

/// <summary>A day of signal at full speed. The signal repeats, so the spike rate at the end must be what it was at the start.</summary>
internal sealed class SoakBench : ICliCommand
{
    private const int Looks = 25;
    private const int Visitors = 4;
    private const double MemorySlackBytes = 24e6;

    private readonly Option<double> _hours = new("--hours") { Description = "Of signal; 25 pass 2^31 frames.", DefaultValueFactory = _ => 25 };
    private long _visits;

    public Command Create()
    {
        var command = new Command("soak", "Many hours of 16 channels at full speed, with clients coming and going.") { _hours };
        command.SetAction((parsed, cancellation) => RunAsync(BenchSignal.Frames(3600 * parsed.GetValue(_hours)), cancellation));
        return command;
    }

    private async Task<int> RunAsync(long frames, CancellationToken cancellation)
    {
        var pipeline = new LivePipeline(new() { Speed = double.PositiveInfinity, StartStopped = true });
        await using var host = await ServiceHost.StartAsync(pipeline, new() { GrpcPort = 0, WebPort = 0 });
        using var steady = new NeuroStreamClient(host.GrpcAddress);
        using var spikes = steady.Service.StreamSpikes(new(), cancellationToken: cancellation);
        await spikes.ResponseHeadersAsync;
        var following = FollowAsync(spikes.ResponseStream);
        var running = pipeline.RunAsync(_ => new BenchSignal(BenchSignal.GroupSize, frames), cancellation);
        await pipeline.Ready;
        pipeline.StartAcquisition();
        var visiting = Task.WhenAll(Enumerable.Range(0, Visitors).Select(seed => VisitAsync(host, new(seed), running)));
        var looks = await WatchAsync(pipeline, frames, running);
        await Task.WhenAll(running, visiting);
        var (seen, missed, last) = await following;
        var end = pipeline.Status();

        // The first looks are left out, while pools grow and code is compiled.
        var (early, late) = (looks[(looks.Count / 5)..(2 * looks.Count / 5)], looks[(4 * looks.Count / 5)..]);
        (string Claim, bool Holds)[] findings =
        [
            ($"{end.Frames:N0} frames, {end.Gaps} gaps, {end.SkippedFrames} skipped", end.Frames == frames && end is { Gaps: 0, SkippedFrames: 0, Faults: [] }),
            ($"one client got {seen:N0} of {end.Spikes:N0} spikes in order, up to sample {last:N0}, and was told of {missed:N0} missed", seen + missed == end.Spikes),
            ($"{_visits:N0} visits and {end.Trials:N0} trials", _visits > 0),
            ($"spikes/s {early.Average(look => look.RateHz):F1} early, {late.Average(look => look.RateHz):F1} late",
                Math.Abs((late.Average(look => look.RateHz) / early.Average(look => look.RateHz)) - 1) < 0.03),
            ($"live heap {early.Max(look => look.Heap) / 1e6:F0} MB early, {late.Max(look => look.Heap) / 1e6:F0} MB late",
                late.Min(look => look.Heap) < early.Max(look => look.Heap) + (MemorySlackBytes / 4)),
            ($"resident {early.Max(look => look.Resident) / 1e6:F0} MB early, {late.Max(look => look.Resident) / 1e6:F0} MB late, clients included",
                late.Min(look => look.Resident) < early.Max(look => look.Resident) + MemorySlackBytes),
        ];
        Array.ForEach(findings, finding => Console.WriteLine($"{(finding.Holds ? "ok    " : "FAILED")} {finding.Claim}"));
        return findings.All(finding => finding.Holds) ? 0 : 1;
    }

    private static async Task<List<Look>> WatchAsync(LivePipeline pipeline, long frames, Task running)
    {
        List<Look> looks = [];
        var clock = Stopwatch.StartNew();
        var before = pipeline.Status();
        Console.WriteLine($"{"hours",7} {"took s",7} {"spikes/s",9} {"heap MB",8} {"resident MB",12}");
        for (bool isOver = false; !isOver;)
        {
            isOver = await Task.WhenAny(running, Task.Delay(10)) == running;
            if (pipeline.Status() is var now && now.SettledSample >= frames / Looks * (looks.Count + 1) && now.SettledSample > before.SettledSample)
            {
                double rateHz = (now.Spikes - before.Spikes) * BenchSignal.RateHz / (now.SettledSample - before.SettledSample);
                var look = new Look(rateHz, GC.GetTotalMemory(true), Environment.WorkingSet);
                Console.WriteLine($"{now.SettledSample / BenchSignal.RateHz / 3600,7:F2} {clock.Elapsed.TotalSeconds,7:F0} "
                    + $"{look.RateHz,9:F1} {look.Heap / 1e6,8:F1} {look.Resident / 1e6,12:F0}");
                looks.Add(look);
                before = now;
            }
        }

        return looks.Count >= 5 ? looks : throw new InvalidOperationException("The run was too short to judge; raise --hours.");
    }

    private static async Task<(long Seen, long Missed, long Last)> FollowAsync(IAsyncStreamReader<V1.StreamSpikesResponse> stream)
    {
        long seen = 0, missed = 0, last = 0;
        await foreach (var batch in stream.ReadAllAsync())
        {
            foreach (var spike in batch.Spikes)
            {
                last = spike.Sample >= last ? spike.Sample : throw new InvalidOperationException($"A spike at {spike.Sample} came after one at {last}.");
            }

            seen += batch.Spikes.Count;
            missed += batch.Missed;
        }

        return (seen, missed, last);
    }

    /// <summary>Connects, marks a trial, reads some stream or the monitor for a moment or stalls on it, and leaves without a word.</summary>
    private async Task VisitAsync(ServiceHost host, Random random, Task running)
    {
        while (!running.IsCompleted)
        {
            using var client = new NeuroStreamClient(host.GrpcAddress);
            try
            {
                await client.MarkTrialAsync(new Dictionary<string, string> { ["level"] = $"{random.Next(80)}" });
                await (random.Next(6) switch
                {
                    0 => StayAsync(client.Service.StreamSpikes(new() { Waveforms = true, Rejected = true }), random),
                    1 => StayAsync(client.Service.StreamRates(new()), random),
                    2 => StayAsync(client.Service.StreamSignal(new() { Signal = (V1.Signal)random.Next(1, 5), Channels = { random.Next(16) } }), random),
                    3 => StayAsync(client.Service.StreamEvents(new()), random),
                    4 => OpenMonitorAsync(host.WebAddress, random),
                    _ => StayAsync(client.Service.StreamTrials(new()), random),
                });
                Interlocked.Increment(ref _visits);
            }
            catch (RpcException error) when (error.StatusCode == StatusCode.FailedPrecondition)
            {
                // The source has just ended.
            }

            await Task.Delay(random.Next(200));
        }
    }

    private static async Task OpenMonitorAsync(Uri web, Random random)
    {
        using var page = await MonitorFeedReader.OpenAsync(web, CancellationToken.None);
        await Task.Delay(random.Next(300));
    }

    private static async Task StayAsync<T>(AsyncServerStreamingCall<T> call, Random random)
        where T : class
    {
        using (call)
        {
            await call.ResponseHeadersAsync;
            var leaving = Task.Delay(random.Next(300));
            while (random.Next(20) > 0 && call.ResponseStream.MoveNext() is var next && await Task.WhenAny(leaving, next) == next && await next)
            {
                // Read and thrown away.
            }

            await leaving;
        }
    }

    private sealed record Look(double RateHz, long Heap, long Resident);
}
