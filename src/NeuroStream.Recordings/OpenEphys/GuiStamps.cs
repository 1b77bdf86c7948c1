namespace NeuroStream.Recordings.OpenEphys;

/// <summary>The two clocks that the GUI writes for frames and events alike. Either may be absent, short or unsound.</summary>
internal sealed record GuiStamps(long CounterCount, Func<long, long> CounterAt, long TimeCount, Func<long, double> SecondsAt)
{
    /// <summary>Whether there are so many sample numbers, and they are not a filler of 0 or -1.</summary>
    public bool HasCounters(long count)
    {
        if (count <= 0 || CounterCount < count)
        {
            return false;
        }

        long first = CounterAt(0);
        return count == 1 ? first >= 0 : first > 0 || CounterAt(1) != first || CounterAt(count - 1) != first;
    }

    public bool HasTimes(long count) =>
        count > 0 && TimeCount >= count && SecondsAt(0) >= 0 && SecondsAt(count - 1) >= SecondsAt(0);
}
