namespace NeuroStream.Pipeline;

/// <summary>The faults that hold now. Each is announced once when it begins and once when it ends.</summary>
internal sealed class FaultBoard(Action<Fault, bool> announce)
{
    private readonly Lock _gate = new();
    private volatile Fault[] _active = [];
    private volatile bool _hasFailed;

    public IReadOnlyList<Fault> Active => _active;

    /// <summary>Whether the source or any recording has failed, even if that fault is over.</summary>
    public bool HasFailed => _hasFailed;

    /// <summary>Tells of a fault that is over as soon as it has happened.</summary>
    public void Announce(Fault fault)
    {
        lock (_gate)
        {
            announce(fault, true);
            if (Find(fault.Kind) is null)
            {
                announce(fault, false);
            }
        }
    }

    /// <summary>Begins a fault, or brings its message up to date; <paramref name="again"/> announces that too.</summary>
    public void Raise(FaultKind kind, string message, bool again = false)
    {
        var fault = new Fault(kind, message);
        lock (_gate)
        {
            _hasFailed |= kind is FaultKind.SourceFailed or FaultKind.RecordingFailed;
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
