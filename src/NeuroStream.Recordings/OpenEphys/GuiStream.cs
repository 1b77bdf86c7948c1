namespace NeuroStream.Recordings.OpenEphys;

/// <summary>The time of one of the GUI's streams, in its binary format or its NWB files, and the events that are placed on it.</summary>
internal sealed class GuiStream
{
    private const double MaxStartDifferenceS = 2;

    private readonly double _rateHz;
    private readonly bool _knowsCounters;

    /// <param name="frameCount">The frames stored.</param>
    /// <param name="rateHz">The stated rate.</param>
    /// <param name="stamps">Read here and not kept.</param>
    /// <param name="firstCounter">The first sample number by some other file, for when the stream's own are lost.</param>
    /// <param name="warnings">Hears what is missing from the clocks.</param>
    public GuiStream(long frameCount, double rateHz, GuiStamps stamps, long? firstCounter, ICollection<string> warnings)
    {
        _rateHz = rateHz;
        long counted = stamps.HasCounters(stamps.CounterCount) ? stamps.CounterCount : 0;
        Timeline = counted > 0
            ? Timeline.Scan(frameCount, counted, stamps.CounterAt, rateHz, warnings)
            : Timeline.Unbroken(frameCount, firstCounter ?? 0);
        Clock = SyncedClock.Read(Timeline, stamps.TimeCount, stamps.SecondsAt, rateHz);
        _knowsCounters = counted > 0 || firstCounter is not null;
        if (counted == 0 && Clock is not null)
        {
            Stamp StampAt(long frame) => new(frame, stamps.SecondsAt(frame) is >= 0 and var seconds ? seconds : double.NaN);
            Timeline = new StampClock(frameCount, Math.Min(frameCount, stamps.TimeCount), StampAt, rateHz, warnings).Timeline;
            Timeline = Timeline.CountedFrom(firstCounter ?? 0);
            Clock = SyncedClock.Read(Timeline, stamps.TimeCount, stamps.SecondsAt, rateHz);
            warnings.Add("There are no sample numbers, so gaps are found from the frames' times.");
        }
        else if (counted < frameCount)
        {
            warnings.Add($"There are no sample numbers from frame {counted} on; assuming that no samples were lost there.");
        }

        Clock?.Measure.WarnIfNot(rateHz, warnings);
    }

    public Timeline Timeline { get; }

    public SyncedClock? Clock { get; }

    /// <summary>True when the times are only the sample numbers over the rate, as those of a stream that was never synchronised are.</summary>
    private bool CountsForItself => Math.Abs((Clock!.StartS * _rateHz) - Timeline.Stretches[0].Counter) < 0.5;

    /// <summary>
    /// How to find our sample for each of a group of events. Sample numbers come first: an event's own time is often -1 or stale
    /// when the times of its stream are sound.
    /// </summary>
    /// <param name="source">The group's name.</param>
    /// <param name="count">The events.</param>
    /// <param name="events">Their stamps, which must stay readable.</param>
    /// <param name="owner">The stream whose sample numbers they have; null if that was not saved.</param>
    /// <param name="warnings">Hears of what is assumed.</param>
    /// <returns>Null if nothing places them.</returns>
    public Func<long, long>? Place(string source, long count, GuiStamps events, GuiStream? owner, ICollection<string> warnings)
    {
        bool hasCounters = owner is not null && events.HasCounters(count);
        long OwnersSample(long index) => owner!.Timeline.SampleOfCounter(events.CounterAt(index));
        if (hasCounters && owner == this && _knowsCounters)
        {
            return OwnersSample;
        }

        if (hasCounters && owner!._knowsCounters && IsSynchronisedWith(owner))
        {
            return index => Clock!.SampleAt(owner.Clock!.SecondsAt(OwnersSample(index))) ?? -1;
        }

        bool sharesOurClock = owner?.Clock is null || owner == this || IsSynchronisedWith(owner);
        if (Clock is not null && sharesOurClock && events.HasTimes(count) && events.SecondsAt(0) <= Clock.EndS
            && events.SecondsAt(count - 1) >= Clock.StartS)
        {
            return index => Clock.SampleAt(events.SecondsAt(index)) ?? -1;
        }

        if (!hasCounters)
        {
            warnings.Add($"The {Wording.Count(count, "event")} of {source} cannot be used: neither sample numbers nor times place them.");
            return null;
        }

        warnings.Add(owner!._knowsCounters
            ? $"The events of {source} are on a clock that is not synchronised; assuming that the two streams began together."
            : $"The first sample number of {source} is lost; assuming 0, so its events may all be late.");
        return index => MarkerList.SampleAt(OwnersSample(index) / owner._rateHz, _rateHz) ?? -1;
    }

    private bool IsSynchronisedWith(GuiStream other)
    {
        if (Clock is null || other.Clock is null)
        {
            return false;
        }

        bool overlaps = Clock.StartS < other.Clock.EndS && other.Clock.StartS < Clock.EndS;
        return Math.Abs(Clock.StartS - other.Clock.StartS) < MaxStartDifferenceS
            || (overlaps && !(CountsForItself && other.CountsForItself));
    }
}
