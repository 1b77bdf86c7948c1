using System.Runtime.ExceptionServices;

namespace NeuroStream.Signals;

/// <summary>Spreads a batch's groups over the calling thread and some of its own. Unlike the thread pool, it allocates nothing.</summary>
internal sealed class GroupWorkers(int threads) : IDisposable
{
    /// <summary>Below this, waking a thread takes longer than the work it would save.</summary>
    private const int SmallestSharedBytes = 128 * 1024;

    private readonly object _gate = new();
    private ChannelGroup[] _groups = [];
    private HopBatch? _batch;
    private ExceptionDispatchInfo? _fault;
    private int _taken;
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
            new Thread(() => Work(untilDisposed: true)) { IsBackground = true, Name = "NeuroStream groups" }.Start();
        }

        _started = true;
        lock (_gate)
        {
            (_groups, _batch, _taken, _unfinished) = (groups, batch, 0, groups.Length);
            Monitor.PulseAll(_gate);
        }

        Work(untilDisposed: false);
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

    private void Work(bool untilDisposed)
    {
        while (Take(untilDisposed) is { } group)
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

    private ChannelGroup? Take(bool untilDisposed)
    {
        lock (_gate)
        {
            while (_taken == _groups.Length)
            {
                if (untilDisposed ? _disposed : _unfinished == 0)
                {
                    return null;
                }

                Monitor.Wait(_gate);
            }

            return _groups[_taken++];
        }
    }
}
