using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>
/// The recent past of one stage's output. Each strip's frames lie together, so that a kernel reads memory in order
/// whatever the channel count. Positions are lags: frames behind the end of the newest input.
/// </summary>
/// <remarks>
/// The rows are a ring. On wrapping, the last few are copied before its start, so that any run of frames that is read at once lies
/// together. A row before the first stands for the one a period later.
/// </remarks>
internal sealed unsafe class Trace<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>So that any four frames in a row lie together.</summary>
    private const int LeastOverlap = 3;

    [SuppressMessage("CodeQuality", "IDE0052", Justification = "Keeps the memory behind the pointer alive.")]
    private readonly LaneArray<T> _rows;
    private readonly T* _first;
    private readonly int _strips;
    private readonly int _lag;
    private readonly int _hop;
    private readonly int _overlap;
    private readonly int _period;
    private readonly int _rowsPerStrip;
    private int _end;

    /// <param name="channels">The channel count.</param>
    /// <param name="hopFrames">Frames added at a time.</param>
    /// <param name="lag">Where the stage's newest output ends.</param>
    /// <param name="oldestLag">Where the oldest hop that anyone reads ends.</param>
    /// <param name="longestRun">The most frames that are read at once, if that is known.</param>
    public Trace(int channels, int hopFrames, int lag, int oldestLag, int? longestRun = null)
    {
        _strips = VectorWidths.Strips<T>(channels);
        _lag = lag;
        _hop = hopFrames;
        int kept = oldestLag - lag;
        _overlap = kept == 0 ? 0 : Math.Max(LeastOverlap, Math.Min(kept, longestRun ?? kept));
        _period = kept == 0 ? hopFrames : Math.Max(kept + hopFrames, (2 * _overlap) + (3 * hopFrames));
        _period = (_period + hopFrames - 1) / hopFrames * hopFrames;
        _rowsPerStrip = _overlap + _period;

        // A channel is read in fours, of which the last may reach past the last strip.
        _rows = new((_strips * _rowsPerStrip) + Math.Max(LeastOverlap, _overlap));
        _first = (T*)Unsafe.AsPointer(ref _rows[0]);
        _end = _overlap + hopFrames;
    }

    public int Strips => _strips;

    public int Lag => _lag;

    /// <summary>Makes room for the next hop, which the stage then writes through <see cref="Newest"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        if (_end + _hop > _rowsPerStrip)
        {
            Rewind();
        }

        _end += _hop;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Newest(int strip)
    {
        if ((uint)strip >= (uint)_strips)
        {
            Bounds.Fail();
        }

        return MemoryMarshal.CreateSpan(ref _first[(strip * _rowsPerStrip) + _end - _hop], _hop);
    }

    /// <summary>The <paramref name="count"/> frames that end at a lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Frames(int strip, int lag, int count)
    {
        int from = _end + _lag - lag - count;
        from += (from >> 31) & _period;
        if ((uint)strip >= (uint)_strips || (from | count | (lag - _lag) | (_rowsPerStrip - from - count)) < 0)
        {
            Bounds.Fail();
        }

        return MemoryMarshal.CreateSpan(ref _first[(strip * _rowsPerStrip) + from], count);
    }

    /// <summary>The frame that starts at a lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FrameView<T> Frame(int lag)
    {
        int row = _end + _lag - lag;
        row += (row >> 31) & _period;
        if ((uint)row >= (uint)_rowsPerStrip)
        {
            Bounds.Fail();
        }

        return new(_first + (uint)row, (uint)_rowsPerStrip, (uint)_strips);
    }

    /// <summary>One channel, with index 0 at the frame that starts at a lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ChannelView<T> Channel(int channel, int lag)
    {
        uint lanes = (uint)sizeof(T) / sizeof(float), strip = (uint)channel / lanes;
        if (strip >= (uint)_strips)
        {
            Bounds.Fail();
        }

        return new((float*)(_first + (strip * (uint)_rowsPerStrip)) + ((uint)channel % lanes), _end + _lag - lag, _end, _period, _overlap);
    }

    /// <summary>Writes the hop that ends at a lag into interleaved frames of <paramref name="stride"/> channels.</summary>
    /// <param name="lag">The lag.</param>
    /// <param name="channels">Which to write, from the start of a strip.</param>
    /// <param name="destination">Begins where the first of them goes.</param>
    /// <param name="stride">The channels in a frame there.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyHopTo(int lag, Range channels, Span<float> destination, int stride)
    {
        for (int first = channels.Start.Value; first < channels.End.Value; first += T.Count)
        {
            ReadOnlySpan<T> source = Frames(first / T.Count, lag, _hop);
            int lanes = Math.Min(T.Count, channels.End.Value - first), at = first - channels.Start.Value;
            for (int frame = 0; frame < source.Length; frame++, at += stride)
            {
                if (lanes == T.Count)
                {
                    Unsafe.WriteUnaligned(ref Unsafe.As<float, byte>(ref destination.Slice(at, T.Count)[0]), source[frame]);
                }
                else
                {
                    MemoryMarshal.Cast<T, float>(source[frame..])[..lanes].CopyTo(destination[at..]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rewind()
    {
        for (int strip = 0; strip < _strips; strip++)
        {
            // At this size CopyTo calls into the C library, which costs more than it saves.
            T* to = _first + (strip * _rowsPerStrip), from = to + _period;
            for (T* end = to + _overlap; to < end; to++, from++)
            {
                *to = *from;
            }
        }

        _end = _overlap;
    }
}
