namespace NeuroStream.Signals;

/// <summary>
/// Which group each thread runs next, of up to two batches that have been begun. A thread keeps to its own share of the groups for as
/// long as it can, since their state is in its core's cache. The caller holds a lock.
/// </summary>
internal sealed class GroupSchedule(int threads)
{
    public const int MostBatches = 2;

    private readonly Slot[] _slots = [new(threads), new(threads)];
    private bool[] _isRunning = [];
    private long _begun, _ended;

    public bool IsOldestFinished => SlotOf(_ended).Unfinished == 0;

    /// <summary>A batch that is begun before the last has ended must be for the same groups.</summary>
    public void Begin(HopBatch batch)
    {
        var slot = SlotOf(_begun++);
        int groups = batch.Groups.Length, sharers = Math.Min(threads, groups);
        slot.Batch = batch;
        slot.Unfinished = groups;
        _isRunning = _isRunning.Length < groups ? new bool[groups] : _isRunning;
        for (int thread = 0; thread < sharers; thread++)
        {
            slot.Shares[thread] = (thread * groups / sharers, (thread + 1) * groups / sharers);
        }
    }

    public void EndOldest() => _ended++;

    /// <summary>The next of a thread's own groups in the oldest batch.</summary>
    public Turn? TakeDue(int thread) => _ended < _begun ? Take(_ended, thread, isOwn: true) : null;

    /// <summary>One of its own in any batch, or else the last of another thread's.</summary>
    public Turn? TakeAny(int thread)
    {
        for (int offset = 0; offset < threads; offset++)
        {
            for (long batch = _ended; batch < _begun; batch++)
            {
                if (Take(batch, (thread + offset) % threads, isOwn: offset == 0) is { } turn)
                {
                    return turn;
                }
            }
        }

        return null;
    }

    /// <returns>Whether that finished its batch, or freed its group for another.</returns>
    public bool Finish(Turn turn)
    {
        _isRunning[turn.Group] = false;
        return --SlotOf(turn.Number).Unfinished == 0 || turn.Number + 1 < _begun;
    }

    // A share of the older batch is always taken first, so a group that is not running has been through that batch.
    private Turn? Take(long batch, int owner, bool isOwn)
    {
        ref var share = ref SlotOf(batch).Shares[owner];
        int group = isOwn ? share.From : share.To - 1;
        if (share.From == share.To || _isRunning[group])
        {
            return null;
        }

        share = isOwn ? (group + 1, share.To) : (share.From, group);
        _isRunning[group] = true;
        return new(SlotOf(batch).Batch!, batch, group);
    }

    private Slot SlotOf(long batch) => _slots[batch % MostBatches];

    /// <summary>One group's run over one batch, which has a number in the order of beginning.</summary>
    public readonly record struct Turn(HopBatch Batch, long Number, int Group);

    private sealed class Slot(int threads)
    {
        public HopBatch? Batch { get; set; }

        /// <summary>The groups that each thread has left.</summary>
        public (int From, int To)[] Shares { get; } = new (int, int)[threads];

        public int Unfinished { get; set; }
    }
}
