using System.Diagnostics;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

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
        double lateS = Stopwatch.GetElapsedTime(SampledAt(_signal.NextSample)).TotalSeconds;
        _signal.NextSample += lateS > BufferS ? BenchSignal.Frames(lateS) / block.CapacityFrames * block.CapacityFrames : 0;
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
