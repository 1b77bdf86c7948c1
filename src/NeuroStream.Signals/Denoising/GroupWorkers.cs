using System.Runtime.ExceptionServices;

namespace NeuroStream.Signals;

/// <summary>
/// Spreads a batch's groups over the calling thread and some of its own. Unlike the thread pool, it allocates nothing, and each thread
/// begins with the same groups every time, whose state is still in its core's cache. A thread with no group left does chores, since
/// on a thread of their own they would hold one group up while the other cores waited for it.
/// </summary>
internal sealed class GroupWorkers(int threads) : IDisposable
{
    /// <summary>Below this, waking a thread takes longer than the work it would save.</summary>
    private const int SmallestSharedBytes = 128 * 1024;
    private const int Caller = 0;

    private readonly object _gate = new();

    /// <summary>The groups that each thread has left. One that has none takes the last of another's.</summary>
    private readonly (int From, int To)[] _shares = new (int, int)[threads];
    private ChannelGroup[] _groups = [];
    private HopBatch? _batch;
    private IChores? _chores;
    private ExceptionDispatchInfo? _fault;
    private int _unfinished;
    private int _started = 1;
    private bool _disposed;

    /// <summary>Counts what may end a wait, so that a thread that found nothing to do knows whether that still holds.</summary>
    private long _news;

    public void Run(ChannelGroup[] groups, HopBatch batch)
    {
        if (threads == 1 || groups.Length == 1 || batch.Frames.Length < SmallestSharedBytes)
        {
            foreach (var group in groups)
            {
                group.Run(batch);
            }

            return;
        }

        int sharers = Math.Min(threads, groups.Length);
        Start(sharers + (_chores?.MostAtOnce ?? 0));
        lock (_gate)
        {
            (_groups, _batch, _unfinished) = (groups, batch, groups.Length);
            for (int worker = 0; worker < sharers; worker++)
            {
                _shares[worker] = (worker * groups.Length / sharers, (worker + 1) * groups.Length / sharers);
            }

            Announce();
        }

        Work(Caller, static workers => workers._unfinished == 0, this);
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
            ChannelGroup? group;
            long news;
            lock (_gate)
            {
                if (isDone(state))
                {
                    return;
                }

                news = _news;
                group = Take(worker);
            }

            if (group is not null)
            {
                Run(group);
            }
            else if (_chores?.TryOne() == true)
            {
                Announce();
            }
            else
            {
                WaitForNews(news);
            }
        }
    }

    private ChannelGroup? Take(int worker)
    {
        for (int offset = 0; offset < threads; offset++)
        {
            ref var share = ref _shares[(worker + offset) % threads];
            if (share.From < share.To)
            {
                return _groups[offset == 0 ? share.From++ : --share.To];
            }
        }

        return null;
    }

    private void Run(ChannelGroup group)
    {
        try
        {
            group.Run(_batch!);
        }
        catch (Exception error)
        {
            _fault = ExceptionDispatchInfo.Capture(error);
        }

        lock (_gate)
        {
            if (--_unfinished == 0)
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
