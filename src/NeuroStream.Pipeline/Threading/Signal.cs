namespace NeuroStream.Pipeline;

/// <summary>Wakes one waiting thread, or lets its next wait pass. It never spins and needs no disposal.</summary>
internal sealed class Signal
{
    private readonly object _gate = new();
    private bool _isSet;

    public void Set()
    {
        lock (_gate)
        {
            _isSet = true;
            Monitor.Pulse(_gate);
        }
    }

    public void Wait(int timeoutMs = Timeout.Infinite)
    {
        lock (_gate)
        {
            if (!_isSet)
            {
                Monitor.Wait(_gate, timeoutMs);
            }

            _isSet = false;
        }
    }
}
