using System.Diagnostics.CodeAnalysis;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

internal enum SignalTap
{
    /// <summary>In the source's own sample format, straight from acquisition.</summary>
    Raw,

    /// <summary>Float microvolts before referencing.</summary>
    Filtered,

    /// <summary>Float microvolts after referencing.</summary>
    Denoised,
}

/// <summary>
/// Blocks of signal, each with the markers that became known since the last. A jump in sample numbers is a gap in the
/// source or frames that this reader missed. Reading every few tens of milliseconds gives larger blocks for less work.
/// </summary>
internal sealed class SignalSubscription(SignalTap tap) : Subscription
{
    // Each client holds a few chunks and copies of one whatever its share, so they are small enough for the most clients.
    private static readonly int s_chunkSamples = (int)Math.Max(4096, MemoryBudget.ClientBytes / 256 / 16 / sizeof(float));

    private readonly TaskCompletionSource<Exception?> _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile BlockQueue? _queue;
    private int[]? _chosen;
    private int _sourceChannels;
    private double _framesPerMs = 1;

    /// <summary>Null or empty for all. Blocks hold these alone, in this order, and their <see cref="SignalBlock.Info"/> says so.</summary>
    public IReadOnlyList<int>? Channels { get; init; }

    /// <summary>The queue holds this much signal, or <see cref="MaxBytes"/> or half of its share of memory if that is less.</summary>
    public double MaxSeconds { get; init; } = 2;

    public long MaxBytes { get; init; } = 16 << 20;

    /// <summary>True to make a file wait for this reader, so that it misses nothing at any speed. A live source never waits.</summary>
    public bool HoldsReplay { get; init; }

    /// <summary>How much signal the queue holds; 0 until the stream is known.</summary>
    public double RoomMs => (_queue?.RoomFrames ?? 0) / _framesPerMs;

    public override string Unit => "frames";

    public override DenoiserTaps Taps => tap switch
    {
        SignalTap.Filtered => DenoiserTaps.Filtered,
        SignalTap.Denoised => DenoiserTaps.Denoised,
        _ => DenoiserTaps.None,
    };

    /// <summary>Waits until <see cref="TryRead"/> may have something.</summary>
    /// <returns>False at the end.</returns>
    public ValueTask<bool> WaitAsync(CancellationToken cancellation = default) => _queue?.WaitToTakeAsync(cancellation) ?? WaitForStreamAsync(cancellation);

    /// <summary>Takes the oldest block, which is the reader's until its next call.</summary>
    /// <param name="block">Consecutive frames.</param>
    /// <param name="missedFrames">How many this reader missed just before them.</param>
    public bool TryRead([NotNullWhen(true)] out SignalBlock? block, out long missedFrames)
    {
        Chunk? chunk = null;
        _queue?.TryTake(out chunk);
        block = chunk?.Block;
        missedFrames = chunk?.MissedFrames ?? 0;
        return block is not null;
    }

    public override void OnOpen(StreamInfo stream, bool isLive)
    {
        _chosen = Choose(Channels, stream);
        _sourceChannels = stream.ChannelCount;
        var info = Describe(stream);
        long maxBytes = (long)Math.Min(MaxBytes, MaxSeconds * info.SampleRateHz * info.BytesPerFrame);
        _framesPerMs = info.SampleRateHz / 1000;
        int chunkFrames = Math.Min(info.FramesIn(50), Math.Max(1, s_chunkSamples / info.ChannelCount));
        _queue = new(info, chunkFrames, maxBytes, HoldsReplay && !isLive ? WhenFull.Wait : WhenFull.DropQueued, isAwaited: true);
        Allow(AllowedBytes);
        _opened.TrySetResult(null);
    }

    public override void Allow(long bytes)
    {
        base.Allow(bytes);
        _queue?.Limit(bytes / 2);
    }

    public override void OnClose(Exception? error)
    {
        _queue?.Complete(error);
        _opened.TrySetResult(error);
    }

    public override void OnRaw(SignalBlock block)
    {
        if (tap == SignalTap.Raw)
        {
            _queue!.Add(block, _chosen);
            CountDropped(_queue.DroppedFrames - Dropped);
        }
    }

    public override void OnOutput(DenoiserOutput output)
    {
        // The output is empty if it was begun before this subscription asked for its tap.
        var rest = tap == SignalTap.Filtered ? output.Filtered : output.Denoised;
        if (tap == SignalTap.Raw || rest.IsEmpty)
        {
            return;
        }

        foreach (var run in output.Runs)
        {
            _queue!.Add(rest[..(run.FrameCount * _sourceChannels)], _sourceChannels, run.FirstSample, _chosen);
            rest = rest[(run.FrameCount * _sourceChannels)..];
        }

        CountDropped(_queue!.DroppedFrames - Dropped);
    }

    public override void OnMarker(Marker marker) => _queue?.Add(marker);

    private StreamInfo Describe(StreamInfo stream)
    {
        var channels = _chosen?.Select(channel => stream.Channels[channel]) ?? stream.Channels;
        if (tap != SignalTap.Raw)
        {
            return new(stream.Name, stream.SampleRateHz, [.. channels.Select(channel => new ChannelInfo(channel.Name))], SampleFormat.FloatingPoint32);
        }

        return _chosen is null ? stream : new(stream.Name, stream.SampleRateHz, [.. channels], stream.Format);
    }

    private async ValueTask<bool> WaitForStreamAsync(CancellationToken cancellation) =>
        await _opened.Task.WaitAsync(cancellation) is { } error ? throw error : _queue is not null && await _queue.WaitToTakeAsync(cancellation);
}
