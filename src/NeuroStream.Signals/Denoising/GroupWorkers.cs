using System.Runtime.ExceptionServices;

namespace NeuroStream.Signals;

/// <summary>
/// Spreads a batch's groups over the calling thread and some of its own. Unlike the thread pool, it allocates nothing. A thread that
/// is ahead of the others does chores, since on a thread of their own they would hold one group up while the other cores waited for it.
/// </summary>
internal sealed class GroupWorkers(int threads) : IDisposable
{
    /// <summary>Below this, waking a thread takes longer than the work it would save.</summary>
    private const int SmallestSharedBytes = 128 * 1024;
    private const int Caller = 0;

    private readonly object _gate = new();
    private readonly GroupSchedule _schedule = new(threads);
    private IChores? _chores;
    private ExceptionDispatchInfo? _fault;
    private int _started = 1;
    private bool _disposed;

    /// <summary>Counts what may end a wait, so that a thread that found nothing to do knows whether that still holds.</summary>
    private long _news;

    public bool AreWorthWaking(int groups, int batchBytes) => threads > 1 && groups > 1 && batchBytes >= SmallestSharedBytes;

    public void Run(HopBatch batch)
    {
        if (AreWorthWaking(batch.Groups.Length, batch.Frames.Length))
        {
            Begin(batch);
            EndOldest();
            return;
        }

        for (int group = 0; group < batch.Groups.Length; group++)
        {
            batch.Run(group);
        }
    }

    /// <summary>Has the other threads start on a batch. A group that has finished the one before need not wait for the rest.</summary>
    public void Begin(HopBatch batch)
    {
        Start(batch.Groups.Length + (_chores?.MostAtOnce ?? 0));
        lock (_gate)
        {
            _schedule.Begin(batch);
            Announce();
        }
    }

    /// <summary>Has the calling thread help until the oldest batch is finished.</summary>
    public void EndOldest()
    {
        Work(Caller, static schedule => schedule.IsOldestFinished, _schedule);
        lock (_gate)
        {
            _schedule.EndOldest();
        }

        _fault?.Throw();
    }

    /// <summary>Says that there are chores to do, and has the calling thread help with them until a condition holds.</summary>
    public void Help<TChores>(TChores chores, Func<TChores, bool> isDone)
        where TChores : IChores
    {
        _chores = chores;
        Start(1 + chores.MostAtOnce);
        Announce();
        Work(Caller, isDone, chores);
    }

    public void Dispose()
    {
        _disposed = true;
        Announce();
    }

    private void Start(int wanted)
    {
        for (; _started < Math.Min(threads, wanted); _started++)
        {
            var thread = new Thread(worker => Work((int)worker!, static workers => workers._disposed, this));
            thread.IsBackground = true;
            thread.Name = "NeuroStream worker";
            thread.Start(_started);
        }
    }

    private void Work<TState>(int worker, Func<TState, bool> isDone, TState state)
    {
        while (true)
        {
            GroupSchedule.Turn? turn;
            long news;
            lock (_gate)
            {
                if (isDone(state))
                {
                    return;
                }

                news = _news;
                turn = _schedule.TakeDue(worker);
            }

            if (turn is null && _chores?.TryOne() == true)
            {
                Announce();
            }
            else if ((turn ?? TakeAny(worker)) is { } taken)
            {
                Run(taken);
            }
            else
            {
                WaitForNews(news);
            }
        }
    }

    private GroupSchedule.Turn? TakeAny(int worker)
    {
        lock (_gate)
        {
            return _schedule.TakeAny(worker);
        }
    }

    private void Run(GroupSchedule.Turn turn)
    {
        try
        {
            turn.Batch.Run(turn.Group);
        }
        catch (Exception error)
        {
            _fault ??= ExceptionDispatchInfo.Capture(error);
        }

        lock (_gate)
        {
            if (_schedule.Finish(turn))
            {
                Announce();
            }
        }
    }

    private void Announce()
    {
        lock (_gate)
        {
            _news++;
            Monitor.PulseAll(_gate);
        }
    }

    private void WaitForNews(long known)
    {
        lock (_gate)
        {
            while (_news == known)
            {
                Monitor.Wait(_gate);
            }
        }
    }
}
