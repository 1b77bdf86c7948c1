using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// Gives each marker to the recording in which its sample lies, whenever it was sent. One that is early waits here for its
/// sample, since that recording may not have begun. Any thread may call it, and it never waits for a disk.
/// </summary>
/// <param name="now">The sample after the last one acquired.</param>
internal sealed class MarkerRouter(Func<long> now)
{
    private readonly Lock _gate = new();
    private readonly List<RecordingMarkers> _recordings = [];
    private readonly PriorityQueue<(Marker Marker, RecordingMarkers? TakenBy), (long Sample, long Order)> _ahead = new();
    private long _aheadBytes;
    private long _added;

    public bool HasRoomAhead => Volatile.Read(ref _aheadBytes) < MemoryBudget.EventBytes;

    /// <summary>Adds a recording, before acquisition passes its first sample.</summary>
    public void Add(RecordingMarkers recording)
    {
        lock (_gate)
        {
            _recordings.Add(recording);
        }
    }

    public void Add(Marker marker)
    {
        lock (_gate)
        {
            // "Now" is a sample that has yet to come. It belongs to the recording that is open, and to the one that will hold it.
            long present = now();
            var takenBy = marker.Sample <= present ? Route(marker, null) : null;
            if (marker.Sample >= present)
            {
                _ahead.Enqueue((marker, takenBy), (marker.Sample, _added++));
                _aheadBytes += Footprint.Of(marker);
            }
        }
    }

    /// <summary>Called for each block, before the recorder has it.</summary>
    public void Reach(long endSample)
    {
        lock (_gate)
        {
            while (_ahead.TryPeek(out var next, out _) && next.Marker.Sample < endSample)
            {
                _ahead.Dequeue();
                _aheadBytes -= Footprint.Of(next.Marker);
                Route(next.Marker, next.TakenBy);
            }
        }
    }

    /// <summary>Completes when a closed recording that holds this sample has the markers sent so far.</summary>
    public Task LateMarkersStored(long sample)
    {
        lock (_gate)
        {
            return LastBegunBy(sample) is { } recording && sample < recording.EndSample ? recording.LateMarkersStored : Task.CompletedTask;
        }
    }

    public Task LateMarkersStored()
    {
        lock (_gate)
        {
            return Task.WhenAll(_recordings.Select(recording => recording.LateMarkersStored));
        }
    }

    private RecordingMarkers? Route(Marker marker, RecordingMarkers? takenBy) =>
        LastBegunBy(marker.Sample) is { } recording && recording != takenBy && recording.TryAdd(marker) ? recording : null;

    private RecordingMarkers? LastBegunBy(long sample)
    {
        int at = _recordings.Count - 1;
        while (at >= 0 && _recordings[at].FirstSample > sample)
        {
            at--;
        }

        return at < 0 ? null : _recordings[at];
    }
}
