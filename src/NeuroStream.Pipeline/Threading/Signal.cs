using System.Diagnostics.CodeAnalysis;

namespace NeuroStream.Pipeline;

/// <summary>
/// Wakes one waiting thread, or lets its next wait pass. The slim events spin, and a monitor wakes
/// its waiter only to make it wait for the lock; at a thousand blocks a second either costs more than denoising.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Another thread may set it at any time, so the handle is left to its finalizer.")]
internal sealed class Signal
{
    private readonly AutoResetEvent _event = new(false);

    public void Set() => _event.Set();

    public void Wait(int timeoutMs = Timeout.Infinite) => _event.WaitOne(timeoutMs);
}
