using System.Runtime.InteropServices;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

/// <summary>
/// Some seconds of the synthetic booth, repeated from memory, so that the source costs next to nothing.
/// Each further group of 16 channels is the same signal at another offset.
/// </summary>
internal sealed class BenchSignal(int channels, long endSample) : ISignalSource
{
    public const int GroupSize = 16;
    public const double RateHz = 24414.0625;

    private const int GroupOffsetFrames = 9973;
    private static readonly SignalBlock s_booth = new SyntheticBooth(new BoothOptions { FirstTrialS = 0 }.WithTrials(8)).ReadAll();

    /// <summary>Has the booth made now. Made at the first read, it would hold up a device that does not wait.</summary>
    private readonly SignalBlock _booth = s_booth;

    public StreamInfo Info { get; } = channels % GroupSize == 0
        ? StreamInfo.Uniform("bench", RateHz, channels, SampleFormat.Integer16, SyntheticBooth.MicrovoltsPerStep)
        : throw new ArgumentException($"Use a multiple of {GroupSize} channels.", nameof(channels));

    public bool IsLive => false;

    public long NextSample { get; set; }

    public static int PeriodFrames => s_booth.FrameCount;

    public static long Frames(double seconds) => (long)(seconds * RateHz);

    public bool Read(SignalBlock block, CancellationToken cancellation)
    {
        block.Begin(NextSample, (int)Math.Clamp(endSample - NextSample, 0, block.CapacityFrames));
        var from = MemoryMarshal.Cast<byte, GroupFrame>(_booth.Bytes);
        var to = MemoryMarshal.Cast<byte, GroupFrame>(block.Bytes);
        for (int group = 0, groups = channels / GroupSize; group < groups; group++)
        {
            int next = (int)((NextSample + ((long)group * GroupOffsetFrames)) % from.Length);
            for (int at = group; at < to.Length; at += groups)
            {
                to[at] = from[next];
                next = next + 1 == from.Length ? 0 : next + 1;
            }
        }

        NextSample = block.EndSample;
        return block.FrameCount > 0;
    }

    public void Dispose()
    {
    }

    [System.Runtime.CompilerServices.InlineArray(GroupSize)]
    private struct GroupFrame
    {
        private short _first;
    }
}
