using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using NeuroStream.Cli;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

internal sealed class RecordBench : ICliCommand
{
    private const double RateHz = 30_000;
    private const int BlocksPerSecond = 20;
    private const int BlocksPerFlush = 6;
    private const int SpikesPerChannelAndBlock = 2;

    public Command Create()
    {
        var folder = new Option<string>("--folder") { Description = "A folder on the disk to try; it needs 1 GB.", DefaultValueFactory = _ => Path.GetTempPath() };
        var command = new Command("record", "How fast the session writer is at 30 kHz, with 40 spikes a second on each channel and its usual flushes.") { folder };
        command.SetAction(parsed =>
        {
            foreach (var (channels, seconds) in new[] { (16, 120), (384, 30), (4096, 3) })
            {
                Measure(Path.Combine(parsed.GetRequiredValue(folder), $"neurostream-bench-{Guid.NewGuid():N}"), channels, seconds);
            }
        });
        return command;
    }

    private static void Measure(string folder, int channels, int seconds)
    {
        var info = StreamInfo.Uniform("bench", RateHz, channels, SampleFormat.Integer16);
        var block = new SignalBlock(info, (int)RateHz / BlocksPerSecond);
        block.Begin(0, block.CapacityFrames);
        new Random(1).NextBytes(MemoryMarshal.AsBytes(block.Integers));
        SpikeEvent[] spikes = [.. Enumerable.Range(0, SpikesPerChannelAndBlock * channels)
            .Select(n => new SpikeEvent(1_000_000 + n, n % channels, -61.234567f - n, Verdict.Spike))];
        var writer = SessionWriter.Create(folder, info);
        try
        {
            var (cpu, clock) = (Environment.CpuUsage.TotalTime, Stopwatch.StartNew());
            for (int index = 1; index <= seconds * BlocksPerSecond; index++)
            {
                writer.Write(block);
                writer.WriteSpikes(spikes, block.EndSample);
                block.Place(block.EndSample, block.FrameCount);
                if (index % BlocksPerFlush == 0)
                {
                    writer.Flush();
                }
            }

            Console.WriteLine($"{channels,5} channels: {seconds / clock.Elapsed.TotalSeconds:F1} x real time, "
                + $"{(Environment.CpuUsage.TotalTime - cpu).TotalSeconds / seconds:P1} of a core in real time");
        }
        finally
        {
            writer.Dispose();
            Directory.Delete(folder, recursive: true);
        }
    }
}
