using System.CommandLine;
using NeuroStream.Cli;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

internal sealed class BoothBench : ICliCommand
{
    public Command Create()
    {
        var command = new Command("booth", "The share of a core that the synthetic booth takes in real time, over 30 minutes of signal.");
        command.SetAction(_ =>
        {
            using var booth = new SyntheticBooth(new() { DurationS = 1800 });
            var block = new SignalBlock(booth.Info, 24);
            var before = Environment.CpuUsage.TotalTime;
            long frames = 0;
            while (booth.Read(block, CancellationToken.None))
            {
                frames += block.FrameCount;
            }

            Console.WriteLine($"{(Environment.CpuUsage.TotalTime - before).TotalSeconds * booth.Info.SampleRateHz / frames:P2} of a core at 16 channels");
        });
        return command;
    }
}
