using System.Diagnostics;
using System.Runtime.InteropServices;
using NeuroStream.HardwareSim;
using NeuroStream.Pipeline;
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
        var from = MemoryMarshal.Cast<byte, GroupFrame>(s_booth.Bytes);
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

/// <summary>The signal on its own clock, like a device: whatever is not read before its buffer overflows is lost.</summary>
internal sealed class BenchDevice(int channels, double seconds) : ISignalSource
{
    public const double BufferS = 0.25;

    private readonly BenchSignal _signal = new(channels, BenchSignal.Frames(seconds));
    private readonly PreciseSleep _sleep = new();
    private readonly TaskCompletionSource _switchedOn = new();

    public StreamInfo Info => _signal.Info;

    public bool IsLive => true;

    /// <summary>When each block was handed over, by its end sample.</summary>
    public Dictionary<long, long> ArrivedAt { get; } = new((int)(1100 * seconds));

    public int BlockFrames { get; private set; }

    private long StartedAt { get; set; }

    /// <summary>The timestamp at which a sample was taken.</summary>
    public long SampledAt(long sample) => StartedAt + (long)(sample / BenchSignal.RateHz * Stopwatch.Frequency);

    public void SwitchOn()
    {
        StartedAt = Stopwatch.GetTimestamp();
        _switchedOn.SetResult();
    }

    public bool Read(SignalBlock block, CancellationToken cancellation)
    {
        _switchedOn.Task.Wait(cancellation);
        BlockFrames = block.CapacityFrames;
        double lateS = Stopwatch.GetElapsedTime(SampledAt(_signal.NextSample)).TotalSeconds;
        _signal.NextSample += lateS > BufferS ? BenchSignal.Frames(lateS) / BlockFrames * BlockFrames : 0;
        if (!_signal.Read(block, cancellation))
        {
            return false;
        }

        while (Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), SampledAt(block.EndSample)) is { Ticks: > 0 } early)
        {
            _sleep.For(early);
        }

        ArrivedAt[block.EndSample] = Stopwatch.GetTimestamp();
        return true;
    }

    public void Dispose() => _sleep.Dispose();
}
