using System.Buffers;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The last few seconds of some channels, which can be reduced to pixels at any zoom.</summary>
internal sealed class TraceHistory(int maxRows, int capacityFrames) : IDisposable
{
    // Each reload of a page would leave megabytes that only a full collection frees. The shared pool would keep some for every thread.
    private static readonly ArrayPool<float> s_pool = ArrayPool<float>.Create(maxArrayLength: 1 << 22, maxArraysPerBucket: 2);

    private readonly SpanList<float> _interleaved = new();
    private float[] _microvolts = s_pool.Rent(maxRows * capacityFrames);
    private long _firstSample;

    /// <summary>The sample after the last one held; 0 when empty.</summary>
    public long EndSample { get; private set; }

    private long StartSample => Math.Max(_firstSample, EndSample - capacityFrames);

    public void Clear() => _firstSample = EndSample = 0;

    public void Dispose()
    {
        s_pool.Return(_microvolts);
        _microvolts = [];
    }

    public void Append(SignalBlock block)
    {
        int rows = block.Info.ChannelCount;
        if (EndSample == 0 || block.FirstSample < EndSample || block.FirstSample - EndSample >= capacityFrames)
        {
            _firstSample = EndSample = block.FirstSample;
        }

        int missing = (int)(block.FirstSample - EndSample);
        _interleaved.Clear();
        var values = _interleaved.Extend(block.FrameCount * rows);
        block.CopyMicrovoltsTo(values);
        for (int row = 0; row < rows; row++)
        {
            var ring = Ring(row);
            int at = (int)(EndSample % capacityFrames);
            for (int frame = -missing; frame < block.FrameCount; frame++)
            {
                ring[at] = frame < 0 ? float.NaN : values[(frame * rows) + row];
                at = at + 1 == ring.Length ? 0 : at + 1;
            }
        }

        EndSample = block.EndSample;
    }

    /// <summary>
    /// Writes a minimum and a maximum for each column: those of the straight lines between samples, so that neighbours join
    /// and a column narrower than a sample has a value. Column k starts at sample k × <paramref name="framesPerColumn"/>.
    /// Where there is no signal both are NaN.
    /// </summary>
    public void Reduce(int row, long firstColumn, double framesPerColumn, Span<float> extremes)
    {
        var ring = Ring(row);
        for (int i = 0; i < extremes.Length / 2; i++)
        {
            double from = (firstColumn + i) * framesPerColumn, to = (firstColumn + i + 1) * framesPerColumn;
            float low = float.PositiveInfinity, high = float.NegativeInfinity;
            Widen(Between(ring, from), ref low, ref high);
            Widen(Between(ring, to), ref low, ref high);
            long first = Math.Max(StartSample, (long)Math.Ceiling(from)), last = Math.Min(EndSample - 1, (long)Math.Floor(to));
            for (int at = (int)(first % capacityFrames); first <= last; first++)
            {
                Widen(ring[at], ref low, ref high);
                at = at + 1 == ring.Length ? 0 : at + 1;
            }

            (extremes[2 * i], extremes[(2 * i) + 1]) = low <= high ? (low, high) : (float.NaN, float.NaN);
        }
    }

    // NaN fails both comparisons, and so cannot hide the samples beside it.
    private static void Widen(float value, ref float low, ref float high)
    {
        low = value < low ? value : low;
        high = value > high ? value : high;
    }

    private Span<float> Ring(int row) => _microvolts.AsSpan(row * capacityFrames, capacityFrames);

    private float Between(Span<float> ring, double position)
    {
        long before = (long)Math.Floor(position);
        return before < StartSample || before + 1 >= EndSample
            ? float.NaN
            : float.Lerp(ring[(int)(before % capacityFrames)], ring[(int)((before + 1) % capacityFrames)], (float)(position - before));
    }
}
