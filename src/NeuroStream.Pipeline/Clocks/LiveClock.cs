using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Clocks;

/// <summary>A second clock at one moment. Counts are since the service started.</summary>
internal sealed record LiveClockStatus
{
    /// <summary>Whether an event of the present moment could be placed.</summary>
    public bool IsTied { get; init; }

    /// <summary>Of the pairs that make the present line; null before there are any.</summary>
    public ClockFit? Fit { get; init; }

    public long Pairs { get; init; }

    public long MissedHere { get; init; }

    public long MissedThere { get; init; }

    public long Placed { get; init; }

    public long Waiting { get; init; }

    public long Unplaced { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];
}

/// <summary>
/// Places markers that come with a time on another device's clock. Each is held until the stream has reached its place and the edges
/// before it are paired. One that cannot be placed becomes a note, so that nothing is lost and nothing lands on a wrong sample.
/// Any thread may call it.
/// </summary>
internal sealed class LiveClock
{
    /// <summary>The name of a marker that reports a sync edge.</summary>
    public const string EdgeName = "sync";

    public const string UnplacedName = "event that the second clock could not place";

    private const int EdgesKept = 512;
    private const double LongestWaitS = 60;
    private const double FurthestAheadS = 3600;

    /// <summary>A time this far behind the last edge more likely comes from a clock that has just started again.</summary>
    private const double OldestS = 30;

    private readonly Lock _gate = new();
    private readonly PriorityQueue<Marker, (double TimeS, long Order)> _held = new();
    private readonly double _rateHz;
    private readonly SyncSettings _settings;
    private readonly EdgeFinder _edges;
    private readonly EdgePairer _pairer;
    private readonly Action<Marker> _deliver;
    private readonly Action<string> _tell;
    private long _now;
    private long _heldBytes;
    private long _taken;
    private long _unplaced;
    private bool _mayHaveChanged;
    private long _lookAgainAt;

    /// <param name="stream">What has the sync line.</param>
    /// <param name="settings">Which line that is.</param>
    /// <param name="deliver">Takes the placed markers and the pairs, and must not wait.</param>
    /// <param name="tell">Tells the operator, and must not wait.</param>
    /// <exception cref="InputException">The settings do not suit the stream.</exception>
    public LiveClock(StreamInfo stream, SyncSettings settings, Action<Marker> deliver, Action<string> tell)
    {
        _rateHz = stream.SampleRateHz;
        _settings = settings;
        _deliver = deliver;
        _tell = tell;
        _edges = new(stream, settings.Line!, "--sync");
        _pairer = new(_rateHz, settings) { OnPair = OnPair, OnTied = news => tell($"note: {news}") };
    }

    /// <summary>A sync edge that lacks its time is this class's too, to be refused.</summary>
    public static bool IsFor(Marker marker) => IsEdge(marker) || marker.Attributes.ContainsKey(ClockPair.TimeKey);

    /// <summary>For the thread that acquires, with each block.</summary>
    public void Add(SignalBlock block, Gap? gap)
    {
        var edges = _edges.Find(block);
        lock (_gate)
        {
            if (gap is { IsEstimate: true } estimated)
            {
                _pairer.Pairs.AddBreak(estimated);
            }

            foreach (long edge in edges)
            {
                _pairer.AddOwn(edge);
                _pairer.KeepNewest(EdgesKept);
            }

            _now = block.EndSample;
            _pairer.Reach(_now);
            if (_mayHaveChanged || _now > _lookAgainAt)
            {
                Release();
            }
        }
    }

    /// <summary>Takes a sync edge or an event, whose sample is that of its arrival.</summary>
    /// <returns>An event's sample, if it could be placed at once.</returns>
    /// <exception cref="InputException">Its time is no number.</exception>
    /// <exception cref="PipelineStateException">Too many are held.</exception>
    public long? Take(Marker marker)
    {
        double timeS = ClockPair.Number(marker, ClockPair.TimeKey);
        if (!(Math.Abs(timeS) < 1e10))
        {
            throw new InputException($"{ClockPair.TimeKey} is missing or no number; give seconds on the other device's clock, with a decimal point.");
        }

        lock (_gate)
        {
            if (IsEdge(marker))
            {
                TakeEdge(timeS, marker.Sample);
                return null;
            }

            return TakeEvent(marker, timeS);
        }
    }

    /// <summary>At the end of the source, places what can be placed and makes notes of the rest.</summary>
    public void Finish()
    {
        lock (_gate)
        {
            _pairer.Reach(long.MaxValue);
            while (_held.TryDequeue(out var marker, out var key))
            {
                Settle(marker, _pairer.Place(key.TimeS) is { } sample && sample <= _now ? sample : null, "the source ended first");
            }
        }
    }

    public LiveClockStatus Status()
    {
        lock (_gate)
        {
            var last = _pairer.Pairs.Last;
            ClockPair[] line = [.. _pairer.Pairs.All.TakeLast(ClockPairs.PairsPerLine).Where(pair => pair.Stretch == last?.Stretch)];
            var fit = ClockFits.Of(line, _now, _rateHz);
            bool isBroken = last is { } pair && _pairer.Pairs.HasBreak(pair.Sample, _now);
            return new()
            {
                IsTied = last is not null && !isBroken && !_pairer.IsInDoubt,
                Fit = fit,
                Pairs = _pairer.PairCount,
                MissedHere = _pairer.MissedHere,
                MissedThere = _pairer.MissedThere,
                Placed = _taken - _held.Count - _unplaced,
                Waiting = _held.Count,
                Unplaced = _unplaced,
                Notes = [.. Notes(fit, isBroken).Select(note => $"Second clock: {note}")],
            };
        }
    }

    private static bool IsEdge(Marker marker) =>
        marker.Kind is MarkerKind.Note or MarkerKind.TtlRise && marker.Name.Equals(EdgeName, StringComparison.OrdinalIgnoreCase);

    private IEnumerable<string> Notes(ClockFit? fit, bool isBroken)
    {
        if ((_edges.Doubt ?? _pairer.Trouble) is { } trouble)
        {
            yield return trouble;
        }

        if (isBroken)
        {
            yield return "A gap of estimated length has untied the clocks, and events wait until they are tied again.";
        }
        else if (fit?.LastPairAgeS > ClockPairs.StaleS)
        {
            yield return $"The last pair of edges is {fit.LastPairAgeS:0} s old, so events drift; check the sync line at both devices.";
        }

        if (fit is not null && _pairer.IsRegular)
        {
            yield return "The sync wave repeats, so its edges were matched by when their reports arrived. "
                + "If every report is a whole period late, so is every event. Random intervals avoid this.";
        }

        if (_unplaced > 0)
        {
            yield return $"{Recordings.Wording.Count(_unplaced, "event")} could not be placed, and became notes.";
        }
    }

    private void OnPair(ClockPair pair)
    {
        _deliver(pair.ToMarker());
        _mayHaveChanged = true;
    }

    private void TakeEdge(double timeS, long arrivedSample)
    {
        // UDP can deliver a datagram twice.
        if (Math.Abs(timeS - _pairer.LastTimeS ?? double.NaN) <= _settings.ToleranceMs / 1000)
        {
            return;
        }

        if (timeS < _pairer.LastTimeS)
        {
            _tell($"warning: the second clock went back from {_pairer.LastTimeS} s to {timeS} s, so the clocks are tied afresh.");
            _pairer.Forget();
            while (_held.TryDequeue(out var marker, out _))
            {
                Settle(marker, null, "the other clock went back");
            }
        }

        _pairer.AddReported(timeS, arrivedSample);
        _pairer.KeepNewest(EdgesKept);
        Release();
    }

    private long? TakeEvent(Marker marker, double timeS)
    {
        if (_heldBytes >= MemoryBudget.EventBytes)
        {
            throw new PipelineStateException("Too many events wait for the second clock; see status for why it does not place them.");
        }

        _taken++;
        _heldBytes += Footprint.Of(marker);
        long? sample = _pairer.Place(timeS);
        if (timeS < _pairer.LastTimeS - OldestS || sample > _now + (FurthestAheadS * _rateHz))
        {
            return Settle(marker, null, $"its time is far from that of the last sync edge, {_pairer.LastTimeS} s");
        }

        if (sample < _now)
        {
            return Settle(marker, sample, "");
        }

        _held.Enqueue(marker, (timeS, _taken));
        _mayHaveChanged = true;
        return null;
    }

    /// <summary>Lets go of the held events whose turn has come, and notes when the next one's may.</summary>
    private void Release()
    {
        _mayHaveChanged = false;
        _lookAgainAt = long.MaxValue;
        while (_held.TryPeek(out var marker, out var key))
        {
            long? sample = _pairer.Place(key.TimeS);
            bool isHopeless = _pairer.Pairs.Last?.TimeS > key.TimeS || _now - marker.Sample > LongestWaitS * _rateHz;
            if (sample is null ? !isHopeless : sample >= _now)
            {
                _lookAgainAt = Math.Min(sample ?? long.MaxValue, _now + (long)(0.05 * _rateHz));
                return;
            }

            Settle(_held.Dequeue(), sample, "the clocks were not tied at its time");
        }
    }

    private long? Settle(Marker marker, long? sample, string otherwise)
    {
        _heldBytes -= Footprint.Of(marker);
        if (sample >= 0)
        {
            _deliver(marker with { Sample = sample.Value });
            return sample;
        }

        var attributes = new SortedList<string, string>(marker.Attributes.ToDictionary(), StringComparer.Ordinal)
        {
            ["unplaced_name"] = marker.Name,
        };
        _deliver(new(Math.Min(marker.Sample, Math.Max(0, _now - 1)), MarkerKind.Note, UnplacedName) { Attributes = attributes });
        if (long.IsPow2(++_unplaced))
        {
            string cause = sample is null ? otherwise : "it came before the first sample";
            _tell($"warning: an event at {attributes[ClockPair.TimeKey]} s of the second clock became a note, because {cause} ({_unplaced} so far).");
        }

        return null;
    }
}
