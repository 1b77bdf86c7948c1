using System.Runtime.InteropServices;

namespace NeuroStream.Recordings.SpikeGlx;

/// <summary>
/// The square wave that SpikeGLX records on every device, by which their clocks are matched. Its edges are found by bisection
/// where they are due, so that a probe's file is not read through.
/// </summary>
/// <param name="lengthS">Of the device's recording.</param>
/// <param name="periodS">Of the wave.</param>
/// <param name="riseBetween">The time of the rise between two times that are under half a period apart, if there is one.</param>
internal sealed class SyncWave(double lengthS, double periodS, Func<double, double, double?> riseBetween)
{
    /// <summary>The sync input's bit in the word of a probe or a OneBox.</summary>
    public const int Bit = 6;

    private const int MaxRises = 256;

    /// <summary>Rises from the first to about the last, as far as the wave goes on; none if it is no square wave of this period.</summary>
    public List<(long Cycle, double TimeS)> Rises => field ??= FindRises();

    /// <summary>Reads a device's sync input from its samples. Null if it was not saved.</summary>
    public static SyncWave? Of(GlxSeries series, ICollection<IDisposable> opened)
    {
        if (series.FrameCount == 0 || series.First.SyncInput() is not var (column, isHigh))
        {
            return null;
        }

        var reader = series.OpenReader(column);
        opened.Add(reader);
        return new(series.FrameCount / series.RateHz, series.First.SyncPeriodS, (fromS, toS) =>
        {
            long from = Math.Clamp((long)(fromS * series.RateHz), 0, series.FrameCount - 1);
            long to = Math.Clamp((long)(toS * series.RateHz), 0, series.FrameCount - 1);
            return IsHigh(from) || !IsHigh(to)
                ? null
                : (from + Bisection.CountWhile(to - from, frame => !IsHigh(from + frame))) / series.RateHz;
        });

        bool IsHigh(long frame)
        {
            short value = 0;
            reader.Read(frame, 1, MemoryMarshal.AsBytes(new Span<short>(ref value)));
            return isHigh(value);
        }
    }

    /// <summary>From the times of rises that CatGT found, in order.</summary>
    public static SyncWave Of(double[] timesS, double periodS) => new(timesS.LastOrDefault() + periodS, periodS, (fromS, toS) =>
        timesS.Length > 0 && timesS[Bisection.LastAtMost(timesS, toS, time => time)] is var timeS && timeS > fromS
            && timeS <= toS ? timeS : null);

    /// <summary>From this device's seconds to the other's, which begins so much earlier. Null unless both have the wave.</summary>
    public ClockMap? MapTo(SyncWave other, double leadS)
    {
        List<(double From, double To)> pairs = [];
        foreach (var (_, timeS) in other.Rises.Count > 0 ? Rises : [])
        {
            if (other.RiseNear(timeS + leadS) is { } otherS && (pairs.Count == 0 || otherS > pairs[^1].To))
            {
                pairs.Add((timeS, otherS));
                leadS = otherS - timeS;
            }
        }

        return pairs.Count > 1 ? new(pairs) : null;
    }

    private double? RiseNear(double timeS) => riseBetween(timeS - (0.24 * periodS), timeS + (0.24 * periodS));

    private List<(long Cycle, double TimeS)> FindRises()
    {
        if (Enumerable.Range(0, 9).Select(quarter => RiseNear(quarter * periodS / 4))
            .FirstOrDefault(rise => rise is not null) is not { } firstS
            || RiseNear(firstS + periodS) is not { } secondS || Math.Abs(secondS - firstS - periodS) > 0.005 * periodS)
        {
            return [];
        }

        List<(long Cycle, double TimeS)> rises = [(0, firstS), (1, secondS)];
        long cycles = (long)(lengthS / periodS), stride = (cycles / MaxRises) + 1;
        for (long cycle = 1 + stride; cycle <= cycles; cycle += stride)
        {
            if (RiseNear(rises[^1].TimeS + ((cycle - rises[^1].Cycle) * periodS)) is { } timeS)
            {
                rises.Add((cycle, timeS));
            }
        }

        return rises;
    }
}
