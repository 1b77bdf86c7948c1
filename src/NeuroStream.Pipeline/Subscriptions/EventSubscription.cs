using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

internal sealed class ItemBatch<T> : Batch
{
    private readonly List<T> _items = [];
    private long _bytes;

    public IReadOnlyList<T> Items => _items;

    public override int Count => _items.Count;

    internal override long Bytes => _bytes;

    internal void Add(T item, int bytes)
    {
        _items.Add(item);
        _bytes += bytes;
    }

    internal override void Clear()
    {
        _items.Clear();
        _bytes = 0;
    }
}

/// <summary>A subscription to immutable items, which all readers share.</summary>
internal abstract class ItemSubscription<T> : BatchSubscription<ItemBatch<T>>
{
    protected ItemSubscription() => MaxBytes = 4 * DefaultMaxBytes;

    protected void Add(T item, int bytes)
    {
        lock (Gate)
        {
            MakeRoom();
            Filling.Add(item, bytes);
            Ring();
        }
    }
}

/// <summary>Markers, gaps, health, unusable spans, faults and changes of state, in the order they became known.</summary>
internal sealed class EventSubscription : ItemSubscription<PipelineEvent>
{
    public override string Unit => "events";

    public override void OnGap(Gap gap) => OnEvent(new GapEvent(gap));

    public override void OnMarker(Marker marker) => OnEvent(new MarkerEvent(marker));

    public override void OnEvent(PipelineEvent happened) => Add(happened, Footprint.Of(happened));
}

/// <summary>Each trial's rates and artifact score, when its window has settled.</summary>
internal sealed class TrialSubscription : ItemSubscription<TrialResult>
{
    public override string Unit => "trials";

    public override void OnTrial(TrialResult trial) => Add(trial, Footprint.Of(trial));
}
