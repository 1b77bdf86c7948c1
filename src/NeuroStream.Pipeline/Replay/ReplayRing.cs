using System.Runtime.ExceptionServices;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// A few steps that circle from reading to denoising to delivery and back. Each stage takes them in order. The caller denoises,
/// and begins a step before it ends the last where it can. The other two stages are chores for whichever thread is free.
/// </summary>
/// <param name="steps">The steps.</param>
/// <param name="read">Fills one, or returns false at the end of the source.</param>
/// <param name="deliver">Empties one.</param>
internal sealed class ReplayRing(ReplayStep[] steps, Func<ReplayStep, bool> read, Action<ReplayStep> deliver) : IChores
{
    private readonly Lock _lock = new();

    /// <summary>How many steps have been through each stage.</summary>
    private long _read, _begun, _denoised, _delivered;
    private bool _isReading, _isDelivering, _readsNoMore;
    private ExceptionDispatchInfo? _readFault, _deliveryFault;

    public int MostAtOnce => 2;

    private bool IsDeliveryDue => _deliveryFault is null && _delivered < _denoised;

    /// <summary>Plays the source to its end. What was read before a fault is still delivered, unless the fault was in delivering.</summary>
    public void Run(GroupWorkers workers)
    {
        try
        {
            while (NextToDenoise(workers) is { } step)
            {
                DenoiseUpTo(step.TryBegin() ? _begun - 1 : _begun);
            }

            DenoiseUpTo(_begun);
        }
        finally
        {
            lock (_lock)
            {
                _readsNoMore = true;
            }

            // The caller may dispose the source and the observers next.
            workers.Help(this, static ring => ring.IsAtRest());
        }

        _deliveryFault?.Throw();
        _readFault?.Throw();
    }

    public bool TryOne()
    {
        bool reads, delivers;
        lock (_lock)
        {
            reads = !_isReading && !_readsNoMore && _read - _delivered < steps.Length;
            delivers = !reads && !_isDelivering && IsDeliveryDue;
            _isReading |= reads;
            _isDelivering |= delivers;
        }

        if (reads)
        {
            ReadOne();
        }
        else if (delivers)
        {
            DeliverOne();
        }

        return reads || delivers;
    }

    private ReplayStep? NextToDenoise(GroupWorkers workers)
    {
        workers.Help(this, static ring => ring.KnowsWhatIsNext());
        lock (_lock)
        {
            return _deliveryFault is null && _begun < _read ? steps[_begun++ % steps.Length] : null;
        }
    }

    private void DenoiseUpTo(long count)
    {
        while (_denoised < count)
        {
            steps[_denoised % steps.Length].Denoise();
            lock (_lock)
            {
                _denoised++;
            }
        }
    }

    private bool KnowsWhatIsNext()
    {
        lock (_lock)
        {
            return _begun < _read || _readsNoMore;
        }
    }

    private bool IsAtRest()
    {
        lock (_lock)
        {
            return !_isReading && !IsDeliveryDue;
        }
    }

    private void ReadOne()
    {
        bool isRead = false;
        try
        {
            isRead = read(steps[_read % steps.Length]);
        }
        catch (Exception error)
        {
            _readFault = ExceptionDispatchInfo.Capture(error);
        }

        lock (_lock)
        {
            _read += isRead ? 1 : 0;
            _readsNoMore |= !isRead;
            _isReading = false;
        }
    }

    private void DeliverOne()
    {
        ExceptionDispatchInfo? fault = null;
        try
        {
            deliver(steps[_delivered % steps.Length]);
        }
        catch (Exception error)
        {
            fault = ExceptionDispatchInfo.Capture(error);
        }

        lock (_lock)
        {
            _delivered++;
            _deliveryFault = fault;
            _readsNoMore |= fault is not null;
            _isDelivering = false;
        }
    }
}
