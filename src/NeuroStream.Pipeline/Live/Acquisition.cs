using System.Diagnostics;
using NeuroStream.Pipeline.Clocks;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>The thread that reads the source and hands each block to the recorder first, then to the denoiser and to raw subscriptions.</summary>
internal sealed class Acquisition(ISignalSource source, LiveSettings settings, int blockFrames, DenoiserStage denoiser, Broadcast broadcast)
{
    private const double MaxLastReadsS = 3;

    private readonly Lock _gate = new();
    private readonly Signal _started = new();
    private readonly ClockDrift _drift = new(source.Info.SampleRateHz);
    private Recorder? _recorder;
    private bool _isStopped = settings.StartStopped;
    private bool _hasDiscarded;
    private bool _hasDiscardedEstimate;
    private long _readingSince;
    private long _readUpTo;
    private long? _cancelledAt;
    private long _receivedWhenCancelled;
    private Counts _counts;

    public TrialTrigger? Trigger { get; } = settings.Trigger is null ? null : new(source.Info, settings.Trigger);

    public LiveClock? SecondClock { get; } =
        settings.Sync is null ? null : new(source.Info, settings.Sync, marker => Deliver(marker, broadcast, denoiser), settings.SyncLog);

    /// <summary>NaN for a file, and until it is known.</summary>
    public double ClockDriftPpm => _drift.Ppm;

    public Counts Totals
    {
        get
        {
            lock (_gate)
            {
                return _counts;
            }
        }
    }

    /// <summary>The sample after the last one that has arrived from a device, read or not; 0 for a source that cannot say.</summary>
    public long ReceivedSample => (source as IReceivingSource)?.ReceivedSample ?? 0;

    /// <summary>The sample after the last one that was handed on, or thrown away while stopped.</summary>
    public long ReadUpTo => Volatile.Read(ref _readUpTo);

    /// <summary>How long the source has kept the thread waiting.</summary>
    public TimeSpan Silence => Volatile.Read(ref _readingSince) is not 0 and var since ? Stopwatch.GetElapsedTime(since) : TimeSpan.Zero;

    /// <returns>The sample from which it applies.</returns>
    public long SetStopped(bool isStopped)
    {
        lock (_gate)
        {
            _isStopped = isStopped;
            _started.Set();
            return _counts.NextSample;
        }
    }

    /// <summary>Records from the next block on. <paramref name="create"/> is given that block's place, and must not wait.</summary>
    public Recorder Attach(Func<long, Recorder> create)
    {
        lock (_gate)
        {
            return _recorder = create(_counts.NextSample);
        }
    }

    /// <summary><paramref name="stop"/> is given the sample after the recording's last, whose block may still be on its way. It must not wait.</summary>
    public void Detach(Action<long> stop)
    {
        lock (_gate)
        {
            _recorder = null;
            stop(_counts.NextSample);
        }
    }

    /// <summary>Hands a marker to subscriptions, its recording and the denoiser's observers. Any thread may call it.</summary>
    public void Deliver(Marker marker) => Deliver(marker, broadcast, denoiser);

    public void Run(CancellationToken cancellation)
    {
        using var sleep = new PreciseSleep();
        using var wake = cancellation.Register(_started.Set);
        var pacer = source.IsLive ? null : new Pacer(source.Info.SampleRateHz * settings.Speed, TimeProvider.System, sleep.For);
        var block = new SignalBlock(source.Info, blockFrames);
        while (Read(block, cancellation))
        {
            pacer?.Wait(block.FrameCount, cancellation);

            // A device cannot wait for the operator, so its block is thrown away; a file's is kept.
            while (!TryDeliver(block) && pacer is not null)
            {
                _started.Wait();
                cancellation.ThrowIfCancellationRequested();
                pacer.Restart();
                broadcast.Clock!.Restart();
            }

            Volatile.Write(ref _readUpTo, block.EndSample);
        }
    }

    private static void Deliver(Marker marker, Broadcast broadcast, DenoiserStage denoiser)
    {
        broadcast.Publish(new MarkerEvent(marker));
        denoiser.Add(marker);
    }

    private bool Read(SignalBlock block, CancellationToken cancellation)
    {
        if (cancellation.IsCancellationRequested)
        {
            // A file can be read again, but what a device has already sent cannot. Its source ends the run when it would have to wait.
            if (_cancelledAt is null)
            {
                _cancelledAt = Stopwatch.GetTimestamp();
                _receivedWhenCancelled = ReceivedSample;
            }

            bool isOwed = _readUpTo < _receivedWhenCancelled;
            if (!source.IsLive || (!isOwed && Stopwatch.GetElapsedTime(_cancelledAt.Value).TotalSeconds > MaxLastReadsS))
            {
                throw new OperationCanceledException(cancellation);
            }
        }

        Volatile.Write(ref _readingSince, Stopwatch.GetTimestamp());
        try
        {
            return source.Read(block, cancellation);
        }
        finally
        {
            Volatile.Write(ref _readingSince, 0);
        }
    }

    private bool TryDeliver(SignalBlock block)
    {
        if (!TryCount(block, out var gap, out var recorder))
        {
            KeepMarkers(block);
            return false;
        }

        if (gap is { IsEstimate: true })
        {
            broadcast.Clock!.Restart();
        }

        // What waits behind this block has arrived too, and shows how old the block is.
        broadcast.Clock!.Add(Math.Max(block.EndSample, ReceivedSample), SampleClock.NowS);
        if (gap is not null)
        {
            broadcast.Publish(new GapEvent(gap.Value));
        }

        Trigger?.Apply(block);
        for (int i = 0; i < block.Markers.Count; i++)
        {
            Deliver(block.Markers[i]);
        }

        broadcast.Markers.Reach(block.EndSample);
        recorder?.Add(block);
        denoiser.Add(block, recorder);
        broadcast.Audience.Announce(block);
        SecondClock?.Add(block, gap);
        if (source.IsLive)
        {
            TrackClock(block, gap);
        }

        return true;
    }

    /// <summary>A block that is thrown away can carry markers of samples that will not be, and edges that move a rule's gate.</summary>
    private void KeepMarkers(SignalBlock block)
    {
        for (int i = 0; source.IsLive && i < block.Markers.Count; i++)
        {
            var marker = block.Markers[i];
            if (marker.Sample >= block.EndSample && (Trigger is null || marker.Kind != MarkerKind.Trial))
            {
                Deliver(marker);
            }
            else
            {
                broadcast.Loop?.OnDiscarded(marker);
            }
        }
    }

    private void TrackClock(SignalBlock block, Gap? gap)
    {
        if (gap is { IsEstimate: true })
        {
            _drift.Restart();
        }

        _drift.Add(block.EndSample, SampleClock.NowS);
    }

    /// <summary>Once counted, a block is acquired, and nothing may keep it from the recorder.</summary>
    private bool TryCount(SignalBlock block, out Gap? gap, out Recorder? recorder)
    {
        lock (_gate)
        {
            gap = null;
            recorder = _recorder;
            if (_isStopped)
            {
                _hasDiscarded = source.IsLive;
                _hasDiscardedEstimate |= block.GapIsEstimate;
                return false;
            }

            if (_hasDiscarded)
            {
                block.GapCause = "acquisition was stopped";
                block.GapIsEstimate |= _hasDiscardedEstimate;
                _hasDiscarded = false;
                _hasDiscardedEstimate = false;
            }

            gap = Gap.Before(block, _counts.NextSample);
            _counts = new(block.EndSample, _counts.Frames + block.FrameCount, _counts.Gaps + (gap is null ? 0 : 1));
            broadcast.Now = block.EndSample;
            return true;
        }
    }

    internal readonly record struct Counts(long NextSample, long Frames, long Gaps);
}
