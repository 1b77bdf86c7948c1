using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>An observer's place in an <see cref="Audience"/>. Dispose it, from any thread, to leave before the stream ends.</summary>
internal sealed class Attachment(IStreamObserver observer, Action<Attachment> remove) : IDisposable
{
    private const int InCall = 1;
    private const int Closing = 2;

    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // A subscription takes calls from several threads at once, and closing it is what frees a call that waits for its reader.
    private readonly bool _takesTurns = observer is not Subscription;
    private Exception? _error;
    private int _state;
    private int _closings;

    public IStreamObserver Observer => observer;

    public DenoiserTaps Taps { get; } = observer.Taps;

    /// <summary>Completes after the observer's last call, and fails with the observer's error or the source's.</summary>
    public Task Closed => _closed.Task;

    /// <summary>Does not wait for a call that is under way; <see cref="Closed"/> does.</summary>
    public void Dispose() => Close(null);

    internal void Tell<T>(T item, Action<IStreamObserver, T> call)
        where T : allows ref struct
    {
        if (!_takesTurns)
        {
            call(observer, item);
            return;
        }

        if (Interlocked.CompareExchange(ref _state, InCall, 0) != 0)
        {
            return;
        }

        Exception? thrown = null;
        try
        {
            call(observer, item);
        }
        catch (Exception error)
        {
            thrown = error;
            throw;
        }
        finally
        {
            if ((Interlocked.And(ref _state, ~InCall) & Closing) != 0)
            {
                Finish(_error ?? thrown);
            }
        }
    }

    /// <summary>Never waits: if the observer is in a call, the thread that made the call closes it afterwards.</summary>
    internal void Close(Exception? error)
    {
        if (Interlocked.Increment(ref _closings) > 1)
        {
            return;
        }

        _error = error;
        remove(this);
        if ((Interlocked.Or(ref _state, Closing) & InCall) == 0)
        {
            Finish(error);
        }
    }

    private void Finish(Exception? error)
    {
        try
        {
            observer.OnClose(error);
        }
        catch (Exception thrown)
        {
            error ??= thrown;
        }

        if (error is null)
        {
            _closed.SetResult();
        }
        else
        {
            _closed.SetException(error);
        }
    }
}
