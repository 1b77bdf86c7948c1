using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>One recording's markers on their way to the disk: through its recorder while it is open, and into its logs once it has closed.</summary>
internal sealed class RecordingMarkers(long firstSample, FaultBoard faults)
{
    private readonly Lock _gate = new();
    private readonly List<MarkerEntry> _waiting = [];
    private long _waitingBytes;
    private long _endSample = long.MaxValue;
    private long? _undescribedTrial;
    private ClosedSession? _session;
    private volatile Task _storing = Task.CompletedTask;
    private bool _isStoring;
    private bool _hasLost;

    public long FirstSample => firstSample;

    public long EndSample => Volatile.Read(ref _endSample);

    /// <summary>Never fails: markers that cannot be stored raise a fault.</summary>
    public Task LateMarkersStored => _storing;

    /// <returns>False if it lies after the recording's end.</returns>
    public bool TryAdd(Marker marker)
    {
        lock (_gate)
        {
            if (marker.Sample >= _endSample)
            {
                return false;
            }

            bool replaces = marker.Kind == MarkerKind.Trial && marker.Sample == _undescribedTrial;
            _undescribedTrial = replaces ? null : _undescribedTrial;
            if (!(replaces && marker is { Name: TrialTrigger.UndescribedName, Attributes.Count: 0 }))
            {
                Queue(marker, replaces);
            }

            return true;
        }
    }

    public void EndAt(long endSample)
    {
        lock (_gate)
        {
            _endSample = Math.Min(_endSample, endSample);
        }
    }

    /// <summary>Logs a triggered trial that still waits for its attributes. It goes on waiting, so that they do not go to the next.</summary>
    public void AddWaitingTrial(TrialTrigger? trigger)
    {
        lock (_gate)
        {
            if (trigger?.WaitingTrial is { } sample && sample >= firstSample && sample < _endSample)
            {
                _undescribedTrial = sample;
                Queue(new(sample, MarkerKind.Trial, TrialTrigger.UndescribedName), replaces: false);
            }
        }
    }

    /// <returns>False if some were lost for want of room.</returns>
    public bool WriteTo(SessionWriter writer)
    {
        var (markers, hasLost) = Take();
        foreach (var marker in markers)
        {
            writer.WriteMarkerEntry(marker);
        }

        return !hasLost;
    }

    /// <param name="session">Where later markers go; null if it cannot take any.</param>
    public void OnClosed(ClosedSession? session)
    {
        lock (_gate)
        {
            _session = session;
            _endSample = session is null ? firstSample : _endSample;
            StoreIfClosed();
        }
    }

    private void Queue(Marker marker, bool replaces)
    {
        if (_waitingBytes >= MemoryBudget.EventBytes)
        {
            _hasLost = true;
            return;
        }

        _waiting.Add(MarkerEntry.Of(marker, replaces));
        _waitingBytes += Footprint.Of(marker);
        StoreIfClosed();
    }

    private (MarkerEntry[] Markers, bool HasLost) Take()
    {
        lock (_gate)
        {
            (MarkerEntry[], bool) taken = (_waiting.ToArray(), _hasLost);
            _waiting.Clear();
            _waitingBytes = 0;
            _hasLost = false;
            return taken;
        }
    }

    private void StoreIfClosed()
    {
        if (_session is { } session && _waiting.Count > 0 && !_isStoring)
        {
            _isStoring = true;
            _storing = DedicatedThread.Run("late markers", () => Store(session));
        }
    }

    private void Store(ClosedSession session)
    {
        while (KeepStoring())
        {
            var (markers, hasLost) = Take();
            string? cause = hasLost ? "the disk was too slow" : null;
            try
            {
                session.Add(markers);
            }
            catch (Exception error)
            {
                cause = error.Message.TrimEnd('.');
            }

            if (cause is not null)
            {
                string message = $"Markers from sample {markers[0].Sample} came after {session.Folder} was closed, and could not be added: {cause}.";
                faults.Announce(new(FaultKind.RecordingGap, message));
            }
        }
    }

    private bool KeepStoring()
    {
        lock (_gate)
        {
            return _isStoring = _waiting.Count > 0;
        }
    }
}
