namespace NeuroStream.Pipeline;

/// <summary>The faults that hold now. Each is announced once when it begins and once when it ends.</summary>
internal sealed class FaultBoard(Action<Fault, bool> announce)
{
    private readonly Lock _gate = new();
    private volatile Fault[] _active = [];

    public IReadOnlyList<Fault> Active => _active;

    /// <summary>Begins a fault, or brings its message up to date; <paramref name="again"/> announces that too.</summary>
    public void Raise(FaultKind kind, string message, bool again = false)
    {
        var fault = new Fault(kind, message);
        lock (_gate)
        {
            bool isNew = Find(kind) is null;
            _active = [.. _active.Where(other => other.Kind != kind), fault];
            if (isNew || again)
            {
                announce(fault, true);
            }
        }
    }

    public void Clear(FaultKind kind)
    {
        if (Find(kind) is not null)
        {
            Remove(kind);
        }
    }

    private void Remove(FaultKind kind)
    {
        lock (_gate)
        {
            if (Find(kind) is { } fault)
            {
                _active = [.. _active.Where(other => other != fault)];
                announce(fault, false);
            }
        }
    }

    private Fault? Find(FaultKind kind)
    {
        foreach (var fault in _active)
        {
            if (fault.Kind == kind)
            {
                return fault;
            }
        }

        return null;
    }
}
