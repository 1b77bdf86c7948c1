using System.Runtime.ExceptionServices;

namespace NeuroStream.Signals;

/// <summary>
/// Spreads a batch's groups over the calling thread and some of its own. Unlike the thread pool, it allocates nothing, and each thread
/// begins with the same groups every time, whose state is still in its core's cache.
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
    private ExceptionDispatchInfo? _fault;
    private int _unfinished;
    private bool _started;
    private bool _disposed;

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

        for (int worker = 1; worker < threads && !_started; worker++)
        {
            new Thread(number => Work((int)number!)) { IsBackground = true, Name = "NeuroStream groups" }.Start(worker);
        }

        _started = true;
        lock (_gate)
        {
            (_groups, _batch, _unfinished) = (groups, batch, groups.Length);
            for (int worker = 0; worker < threads; worker++)
            {
                _shares[worker] = (worker * groups.Length / threads, (worker + 1) * groups.Length / threads);
            }

            Monitor.PulseAll(_gate);
        }

        Work(Caller);
        _fault?.Throw();
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            Monitor.PulseAll(_gate);
        }
    }

    private void Work(int worker)
    {
        while (Take(worker) is { } group)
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
                    Monitor.PulseAll(_gate);
                }
            }
        }
    }

    /// <returns>Null for the caller once the batch is done, and for the others once disposed.</returns>
    private ChannelGroup? Take(int worker)
    {
        lock (_gate)
        {
            while (worker == Caller ? _unfinished > 0 : !_disposed)
            {
                for (int offset = 0; offset < threads; offset++)
                {
                    ref var share = ref _shares[(worker + offset) % threads];
                    if (share.From < share.To)
                    {
                        return _groups[offset == 0 ? share.From++ : --share.To];
                    }
                }

                Monitor.Wait(_gate);
            }

            return null;
        }
    }
}
