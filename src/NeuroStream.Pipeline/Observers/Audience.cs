using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// Passes a stream on to all its observers, live and in replay. One thread at a time makes the calls of
/// <see cref="IStreamObserver"/>; any thread may attach, detach, announce or close.
/// </summary>
internal sealed class Audience : IStreamObserver
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, long> _droppedByDeparted = [];
    private readonly bool _isService;
    private readonly long _clientBytes;
    private volatile Roll _roll = new([], []);
    private (StreamInfo Stream, bool IsLive)? _source;
    private bool _isClosed;
    private Exception? _error;
    private long _nextSample;

    private Audience(bool isService, long clientBytes)
    {
        _isService = isService;
        _clientBytes = clientBytes;
    }

    /// <summary>What somebody wants copied out of the denoiser.</summary>
    public DenoiserTaps Taps => _roll.Taps;

    /// <summary>Is given each marker and output after the observers, and should report to <see cref="OnTrial"/>.</summary>
    public TrialTracker? Trials { get; set; }

    public int SubscriptionCount => _roll.Ahead.Length;

    public bool HasObserversInStep => _roll.InStep.Length > 0;

    /// <summary>An observer's exception is thrown to the caller.</summary>
    public static Audience ForReplay() => new(isService: false, long.MaxValue);

    /// <summary>An observer that throws is closed with its error, and the others go on.</summary>
    /// <param name="clientBytes">What all subscriptions together may hold.</param>
    public static Audience ForService(long clientBytes) => new(isService: true, clientBytes);

    /// <exception cref="InputException">The stream is known, and does not suit the observer.</exception>
    public Attachment Attach(IStreamObserver observer)
    {
        var attachment = new Attachment(observer, Remove);
        if (observer is Subscription subscription)
        {
            subscription.Attachment = attachment;
        }

        lock (_gate)
        {
            if (_source is var (stream, isLive))
            {
                Open(attachment, stream, isLive);
            }

            if (_isClosed)
            {
                attachment.Close(_error);
            }
            else if (_isService && observer is Subscription)
            {
                _roll = new(_roll.InStep, [.. _roll.Ahead, attachment]);
                ShareMemory();
            }
            else
            {
                _roll = new([.. _roll.InStep, attachment], _roll.Ahead);
            }
        }

        return attachment;
    }

    /// <summary>What slow readers have missed so far, by <see cref="Subscription.Unit"/>.</summary>
    public Dictionary<string, long> CountDropped()
    {
        lock (_gate)
        {
            var counts = new Dictionary<string, long>(_droppedByDeparted);
            Array.ForEach(_roll.All, attachment => AddDropped(counts, attachment));
            return counts;
        }
    }

    public void OnOpen(StreamInfo stream, bool isLive)
    {
        lock (_gate)
        {
            _source = (stream, isLive);
            Tell(_roll.All, (stream, isLive), static (observer, source) => observer.OnOpen(source.stream, source.isLive));
        }
    }

    /// <summary>Delivers the gap before a block, its markers and the block.</summary>
    public void OnBlock(SignalBlock block)
    {
        if (Gap.Before(block, _nextSample) is { } gap)
        {
            OnGap(gap);
        }

        _nextSample = block.EndSample;
        for (int i = 0; i < block.Markers.Count; i++)
        {
            OnMarker(block.Markers[i]);
        }

        OnRaw(block);
    }

    public void OnGap(Gap gap) => Tell(_roll.InStep, gap, static (observer, gap) => observer.OnGap(gap));

    public void OnMarker(Marker marker)
    {
        Tell(_roll.InStep, marker, static (observer, marker) => observer.OnMarker(marker));
        Trials?.OnMarker(marker);
    }

    public void OnRaw(SignalBlock block) => Tell(_roll.InStep, block, static (observer, block) => observer.OnRaw(block));

    public void OnOutput(DenoiserOutput output)
    {
        Tell(_roll.All, output, static (observer, output) => observer.OnOutput(output));
        Trials?.OnOutput(output);
    }

    public void OnTrial(TrialResult trial) => Tell(_roll.All, trial, static (observer, trial) => observer.OnTrial(trial));

    public void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels) => Tell(
        _roll.All, new Reading(sample, channels), static (observer, reading) => observer.OnChannels(reading.Sample, reading.Channels));

    public void OnEnd()
    {
        Trials?.OnEnd();
        Tell(_roll.All, 0, static (observer, _) => observer.OnEnd());
    }

    public void OnClose(Exception? error)
    {
        lock (_gate)
        {
            _isClosed = true;
            _error = error;
        }

        Array.ForEach(_roll.All, attachment => attachment.Close(error));
    }

    /// <summary>Closes those who depend on the denoiser's thread, when it can no longer give them a whole stream.</summary>
    public void CloseObserversInStep(Exception error) => Array.ForEach(_roll.InStep, attachment => attachment.Close(error));

    /// <summary>Gives a service's subscriptions a block as soon as it is acquired, however far behind the denoiser is.</summary>
    public void Announce(SignalBlock block) => Tell(_roll.Ahead, block, static (observer, block) => observer.OnRaw(block));

    /// <summary>Tells a service's subscriptions of something as soon as it is known.</summary>
    public void Announce(PipelineEvent happened) => Tell(_roll.Ahead, happened, static (observer, happened) =>
    {
        switch (happened)
        {
            case GapEvent lost:
                observer.OnGap(lost.Gap);
                break;
            case MarkerEvent marked:
                observer.OnMarker(marked.Marker);
                break;
            default:
                ((Subscription)observer).OnEvent(happened);
                break;
        }
    });

    private static void Open(Attachment attachment, StreamInfo stream, bool isLive)
    {
        try
        {
            attachment.Observer.OnOpen(stream, isLive);
        }
        catch (Exception error)
        {
            attachment.Close(error);
            throw;
        }
    }

    private static void AddDropped(Dictionary<string, long> counts, Attachment attachment)
    {
        if (attachment.Observer is Subscription subscription)
        {
            counts[subscription.Unit] = counts.GetValueOrDefault(subscription.Unit) + subscription.Dropped;
        }
    }

    private void Tell<T>(Attachment[] attachments, T item, Action<IStreamObserver, T> call)
        where T : allows ref struct
    {
        foreach (var attachment in attachments)
        {
            try
            {
                attachment.Tell(item, call);
            }
            catch (Exception error) when (_isService)
            {
                attachment.Close(error);
            }
        }
    }

    private void Remove(Attachment attachment)
    {
        lock (_gate)
        {
            if (_roll.All.Contains(attachment))
            {
                AddDropped(_droppedByDeparted, attachment);
                _roll = new([.. _roll.InStep.Except([attachment])], [.. _roll.Ahead.Except([attachment])]);
                ShareMemory();
            }
        }
    }

    /// <summary>In equal parts, so that those who have stalled cannot take the room of one who keeps up.</summary>
    private void ShareMemory()
    {
        foreach (var attachment in _roll.Ahead)
        {
            ((Subscription)attachment.Observer).Allow(_clientBytes / _roll.Ahead.Length);
        }
    }

    /// <summary>Who is attached. It is replaced, never changed, so the pipeline's threads read it without a lock.</summary>
    private sealed class Roll(Attachment[] inStep, Attachment[] ahead)
    {
        /// <summary>Those who get gaps, markers and raw blocks in step with the outputs.</summary>
        public Attachment[] InStep { get; } = inStep;

        /// <summary>Those to whom they are announced instead.</summary>
        public Attachment[] Ahead { get; } = ahead;

        /// <summary>Subscriptions come last, so that no client delays what acts on the signal.</summary>
        public Attachment[] All { get; } = [.. inStep, .. ahead];

        public DenoiserTaps Taps { get; } =
            inStep.Concat(ahead).Aggregate(DenoiserTaps.None, (taps, attachment) => taps | attachment.Taps);
    }

    private readonly ref struct Reading(long sample, ReadOnlySpan<ChannelStatus> channels)
    {
        public long Sample { get; } = sample;

        public ReadOnlySpan<ChannelStatus> Channels { get; } = channels;
    }
}
