using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>For looking back at a stretch of samples.</summary>
internal static class SampleTime
{
    /// <summary>To the nearest frame. Unlike <see cref="StreamInfo.FramesIn"/>, it holds any length.</summary>
    public static long FramesInSeconds(this StreamInfo stream, double seconds) => (long)Math.Round(seconds * stream.SampleRateHz);

    /// <summary>How many items lie before a sample, in a list that is in order of sample.</summary>
    public static int CountBefore<T>(this SpanList<T> items, long sample, Func<T, long> sampleOf)
        where T : struct => ~items.Span.BinarySearch(new JustBefore<T>(sample, sampleOf));

    /// <summary>It equals no item, so the search always ends between two.</summary>
    private readonly struct JustBefore<T>(long sample, Func<T, long> sampleOf) : IComparable<T>
        where T : struct
    {
        public int CompareTo(T other) => sample <= sampleOf(other) ? -1 : 1;
    }
}
