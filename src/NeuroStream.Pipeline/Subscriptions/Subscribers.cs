using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>The present subscriptions. The list is replaced, never changed, so the pipeline's threads read it without a lock.</summary>
internal sealed class Subscribers
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, long> _droppedByDeparted = new() { ["spikes"] = 0, ["bins"] = 0, ["frames"] = 0, ["events"] = 0, ["trials"] = 0 };
    private volatile Subscription[] _all = [];
    private volatile DenoiserTaps _taps;
    private StreamInfo? _stream;
    private bool _isLive;
    private bool _isComplete;
    private Exception? _error;

    public int Count => _all.Length;

    /// <summary>What somebody wants copied out of the denoiser.</summary>
    public DenoiserTaps Taps => _taps;

    public void Add(Subscription subscription)
    {
        lock (_gate)
        {
            if (_stream is not null)
            {
                subscription.Open(_stream, _isLive);
            }

            if (_isComplete)
            {
                subscription.Complete(_error);
                return;
            }

            subscription.Owner = this;
            Replace([.. _all, subscription]);
        }
    }

    public void Remove(Subscription subscription)
    {
        lock (_gate)
        {
            if (_all.Contains(subscription))
            {
                _droppedByDeparted[subscription.Unit] += subscription.Dropped;
                Replace([.. _all.Where(other => other != subscription)]);
            }
        }
    }

    /// <summary>What slow readers have missed so far, by <see cref="Subscription.Unit"/>.</summary>
    public Dictionary<string, long> CountDropped()
    {
        lock (_gate)
        {
            return _droppedByDeparted.ToDictionary(unit => unit.Key, unit => unit.Value + _all.Where(one => one.Unit == unit.Key).Sum(one => one.Dropped));
        }
    }

    public void Open(StreamInfo stream, bool isLive)
    {
        lock (_gate)
        {
            (_stream, _isLive) = (stream, isLive);
            Each((stream, isLive), static (subscription, source) => subscription.Open(source.stream, source.isLive));
        }
    }

    public void Complete(Exception? error)
    {
        lock (_gate)
        {
            (_isComplete, _error) = (true, error);
            Each(error, static (subscription, error) => subscription.Complete(error));
        }
    }

    public void OnRaw(SignalBlock block) => Each(block, static (subscription, block) => subscription.OnRaw(block));

    public void OnOutput(DenoiserOutput output) => Each(output, static (subscription, output) => subscription.OnOutput(output));

    public void OnEvent(PipelineEvent happened) => Each(happened, static (subscription, happened) => subscription.OnEvent(happened));

    public void OnTrial(TrialResult trial) => Each(trial, static (subscription, trial) => subscription.OnTrial(trial));

    public void OnEnd() => Each(0, static (subscription, _) => subscription.OnEnd());

    /// <summary>A subscription that throws ends with its error, and harms nobody else.</summary>
    private void Each<T>(T item, Action<Subscription, T> deliver)
    {
        foreach (var subscription in _all)
        {
            try
            {
                deliver(subscription, item);
            }
            catch (Exception error)
            {
                Remove(subscription);
                subscription.Complete(error);
            }
        }
    }

    private void Replace(Subscription[] all)
    {
        _taps = all.Aggregate(DenoiserTaps.None, (taps, subscription) => taps | subscription.Taps);
        _all = all;
    }
}
