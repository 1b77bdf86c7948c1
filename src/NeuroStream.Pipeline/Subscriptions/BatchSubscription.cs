using System.Threading.Channels;

namespace NeuroStream.Pipeline;

/// <summary>Everything that came since a reader last looked.</summary>
internal abstract class Batch
{
    /// <summary>How many items were dropped just before this batch.</summary>
    public long Missed { get; internal set; }

    public abstract int Count { get; }

    internal abstract long Bytes { get; }

    internal abstract void Clear();
}

/// <summary>
/// The pipeline fills one batch while the reader holds the other, so nothing is allocated. When a slow reader lets
/// its batch outgrow the limit, the batch is emptied and counted as missed, which brings the reader back to the present.
/// </summary>
internal abstract class BatchSubscription<TBatch> : Subscription
    where TBatch : Batch, new()
{
    public const int DefaultMaxBytes = 1 << 20;

    private readonly Channel<bool> _doorbell = Channel.CreateBounded<bool>(1);
    private TBatch _held = new();
    private bool _isDue;

    public int MaxBytes { get; init; } = DefaultMaxBytes;

    /// <summary>There are two batches, their lists grow by doubling, and a message is several times as large as its batch.</summary>
    protected long RoomBytes => Math.Min(MaxBytes, AllowedBytes / 8);

    protected Lock Gate { get; } = new();

    /// <summary>The batch being filled. Hold <see cref="Gate"/>.</summary>
    protected TBatch Filling { get; private set; } = new();

    /// <summary>
    /// Waits until <see cref="TryRead"/> may have something. Without a token it allocates nothing; <see cref="Subscription.Dispose"/> ends it too.
    /// </summary>
    /// <returns>False at the end.</returns>
    public ValueTask<bool> WaitAsync(CancellationToken cancellation = default) => _doorbell.Reader.WaitToReadAsync(cancellation);

    /// <summary>Takes what has come, which is the reader's until its next call.</summary>
    public bool TryRead(out TBatch batch)
    {
        _doorbell.Reader.TryRead(out _);
        lock (Gate)
        {
            bool isDue = _isDue;
            if (isDue)
            {
                (_held, Filling) = (Filling, _held);
                _isDue = false;
                Filling.Clear();
                Filling.Missed = 0;
            }

            batch = _held;
            return isDue;
        }
    }

    public override void OnClose(Exception? error) => _doorbell.Writer.TryComplete(error);

    /// <summary>Call before adding an item, holding <see cref="Gate"/>.</summary>
    protected void MakeRoom()
    {
        if (Filling.Bytes < RoomBytes)
        {
            return;
        }

        // A batch keeps its storage, so one that grew when there was more room is let go.
        bool isOversized = Filling.Bytes > 2 * RoomBytes;
        DropFilling(0);
        Filling = isOversized ? new() { Missed = Filling.Missed } : Filling;
    }

    protected void DropFilling(long others)
    {
        CountDropped(Filling.Count + others);
        Filling.Missed += Filling.Count + others;
        Filling.Clear();
    }

    /// <summary>Tells the reader of the batch. Hold <see cref="Gate"/>.</summary>
    protected void Ring()
    {
        if (!_isDue)
        {
            _isDue = true;
            _doorbell.Writer.TryWrite(true);
        }
    }
}
