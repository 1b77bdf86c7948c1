using System.CommandLine;
using System.Diagnostics;
using NeuroStream.Cli;
using NeuroStream.HardwareSim;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

/// <summary>What the denoiser costs on one core, in the blocks of a live source and of a replay: by channel count, and in the worst weather.</summary>
internal sealed class ScalingBench : ICliCommand
{
    private const int BlockFrames = 24;
    private const int StormChannels = 384;
    private const double CalmS = 2, StormS = 3;

    private static readonly int[] s_channelCounts = [16, 64, 256, 1024, 2048, 4096];

    public Command Create()
    {
        var command = new Command("scaling", "The denoiser's cost from 16 to 4,096 channels, and under storms of artifacts at 384.");
        command.SetAction(_ =>
        {
            using var warmUp = new BenchSignal(BenchSignal.GroupSize, BenchSignal.Frames(1000));
            ShareOfCore(warmUp, DenoiserProfile.Default, fromS: 0);
            Console.WriteLine("channels  ns a sample in 1 ms blocks  share of a core  ns a sample in a replay's blocks");
            foreach (int channels in s_channelCounts)
            {
                using var signal = new BenchSignal(channels, BenchSignal.PeriodFrames);
                using var again = new BenchSignal(channels, BenchSignal.PeriodFrames);
                var profile = new DenoiserProfile { Reference = new() { GroupSize = BenchSignal.GroupSize } };
                double live = ShareOfCore(signal, profile, fromS: 1);
                double replay = ShareOfCore(again, profile, fromS: 1, Replay.BlockFramesFor(channels) / BlockFrames * BlockFrames);
                double toNs = 1e9 / channels / BenchSignal.RateHz;
                Console.WriteLine($"{channels,8} {live * toNs,27:F2} {live,16:P1} {replay * toNs,33:F2}");
            }

            Console.WriteLine($"\nShare of a core at {StormChannels} channels in one group");
            foreach (var weather in Enum.GetValues<Weather>())
            {
                Console.WriteLine($"{weather,-12} " + string.Join("  ", DenoiserProfile.BuiltIn.Select(profile =>
                {
                    using var storm = new Storm(weather);
                    return $"{profile.Name} {ShareOfCore(storm, profile, CalmS):P0}";
                })));
            }
        });
        return command;
    }

    /// <summary>Only the denoiser's own time counts, and only after the first seconds.</summary>
    private static double ShareOfCore(ISignalSource source, DenoiserProfile profile, double fromS, int blockFrames = BlockFrames)
    {
        using var denoiser = new Denoiser(source.Info, profile);
        var clock = new Stopwatch();
        long frames = 0;
        for (var block = new SignalBlock(source.Info, blockFrames); source.Read(block, CancellationToken.None);)
        {
            if (block.FirstSample >= BenchSignal.Frames(fromS))
            {
                frames += block.FrameCount;
                clock.Start();
            }

            denoiser.Process(block);
            clock.Stop();
        }

        return clock.Elapsed.TotalSeconds / (frames / BenchSignal.RateHz);
    }

    private enum Weather
    {
        Calm,

        /// <summary>Unbroken noise of millivolts that all electrodes share, with unequal gains.</summary>
        CommonNoise,

        /// <summary>Unbroken noise of hundreds of microvolts, unlike on every electrode.</summary>
        OwnNoise,

        /// <summary>A click on every electrode every 1.3 ms, each at its own time, so that no reference removes them.</summary>
        OwnClicks,

        /// <summary>Each electrode hits the rail 50 times a second.</summary>
        Rails,
    }

    /// <summary>A quiet booth on which the weather sets in once the thresholds are known.</summary>
    private sealed class Storm(Weather weather) : ISignalSource
    {
        private readonly SyntheticBooth _booth = new(new() { Channels = StormChannels, DurationS = CalmS + StormS, Artifacts = ArtifactKinds.None });
        private readonly Random _random = new(1);

        public StreamInfo Info => _booth.Info;

        public bool IsLive => false;

        public bool Read(SignalBlock block, CancellationToken cancellation)
        {
            bool goesOn = _booth.Read(block, cancellation);
            for (int frame = 0; goesOn && block.FirstSample >= BenchSignal.Frames(CalmS) && frame < block.FrameCount; frame++)
            {
                int common = _random.Next(-5000, 5000);
                var values = block.Integers.Slice(frame * StormChannels, StormChannels);
                for (int channel = 0; channel < values.Length; channel++)
                {
                    long phase = block.FirstSample + frame + (channel * 7);
                    values[channel] = short.CreateSaturating(values[channel] + weather switch
                    {
                        Weather.CommonNoise => common * (10 + (channel * 5 % 11)) / 15,
                        Weather.OwnNoise => _random.Next(-2500, 2500),
                        Weather.OwnClicks when phase % 32 < 4 => -1500,
                        Weather.Rails when phase % 488 < 4 => 100_000,
                        _ => 0,
                    });
                }
            }

            return goesOn;
        }

        public void Dispose() => _booth.Dispose();
    }
}
