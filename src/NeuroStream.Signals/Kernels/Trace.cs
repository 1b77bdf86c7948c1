using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>
/// The recent past of one stage's output. Each strip's frames lie together, so that a kernel reads memory in order
/// whatever the channel count. Positions are lags: frames behind the end of the newest input.
/// </summary>
internal sealed unsafe class Trace<T>
    where T : unmanaged, ILanes<T>
{
    [SuppressMessage("CodeQuality", "IDE0052", Justification = "Keeps the memory behind the pointer alive.")]
    private readonly LaneArray<T> _rows;
    private readonly T* _first;
    private readonly int _strips;
    private readonly int _lag;
    private readonly int _hop;
    private readonly int _kept;
    private readonly int _rowsPerStrip;
    private int _end;

    /// <param name="channels">The channel count.</param>
    /// <param name="hopFrames">Frames added at a time.</param>
    /// <param name="lag">Where the stage's newest output ends.</param>
    /// <param name="oldestLag">Where the oldest hop that anyone reads ends.</param>
    public Trace(int channels, int hopFrames, int lag, int oldestLag)
    {
        _strips = VectorWidths.Strips<T>(channels);
        _lag = lag;
        _hop = hopFrames;
        _kept = oldestLag - lag;
        _rowsPerStrip = _kept == 0 ? hopFrames : (3 * _kept) + (4 * hopFrames);
        _rows = new(_strips * _rowsPerStrip);
        _first = (T*)Unsafe.AsPointer(ref _rows[0]);
        _end = _kept + hopFrames;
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
        if ((uint)strip >= (uint)_strips || (from | count | (lag - _lag)) < 0)
        {
            Bounds.Fail();
        }

        return MemoryMarshal.CreateSpan(ref _first[(strip * _rowsPerStrip) + from], count);
    }

    /// <summary>The frame that starts at a lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Frame(int strip, int lag)
    {
        int row = _end + _lag - lag;
        if ((uint)strip >= (uint)_strips || (uint)row >= (uint)_end)
        {
            Bounds.Fail();
        }

        return _first[(strip * _rowsPerStrip) + row];
    }

    /// <summary>One channel's value in the frame that starts at a lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float At(int channel, int lag)
    {
        uint lanes = (uint)sizeof(T) / sizeof(float), strip = (uint)channel / lanes, row = (uint)(_end + _lag - lag);
        if (strip >= (uint)_strips || row >= (uint)_end)
        {
            Bounds.Fail();
        }

        return ((float*)(_first + (strip * (uint)_rowsPerStrip) + row))[(uint)channel % lanes];
    }

    /// <summary>One channel, with index 0 at the frame that starts at a lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ChannelView Channel(int channel, int lag)
    {
        uint lanes = (uint)sizeof(T) / sizeof(float), strip = (uint)channel / lanes;
        if (strip >= (uint)_strips)
        {
            Bounds.Fail();
        }

        return new((float*)(_first + (strip * (uint)_rowsPerStrip)) + ((uint)channel % lanes), _end + _lag - lag, _end);
    }

    /// <summary>Writes the hop that ends at a lag into interleaved frames of <paramref name="stride"/> channels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyHopTo(int lag, int channels, Span<float> destination, int stride)
    {
        for (int strip = 0; strip < Strips; strip++)
        {
            var source = MemoryMarshal.Cast<T, float>(Frames(strip, lag, _hop));
            int first = strip * T.Count, lanes = Math.Min(T.Count, channels - first);
            for (int frame = 0; frame < _hop; frame++)
            {
                source.Slice(frame * T.Count, lanes).CopyTo(destination[((frame * stride) + first)..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rewind()
    {
        for (int strip = 0; strip < _strips; strip++)
        {
            // At this size CopyTo calls into the C library, which costs more than it saves.
            T* to = _first + (strip * _rowsPerStrip), from = to + _end - _kept;
            for (T* end = to + _kept; to < end; to++, from++)
            {
                *to = *from;
            }
        }

        _end = _kept;
    }

    internal readonly ref struct ChannelView(float* oldest, int origin, int frames)
    {
        public float this[int frame]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get
            {
                uint row = (uint)(origin + frame);
                if (row >= (uint)frames)
                {
                    Bounds.Fail();
                }

                return *(float*)((T*)oldest + row);
            }
        }

        /// <summary>The first frame from <paramref name="from"/> on whose value lies outside a range; <paramref name="to"/> if none before it does.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int FirstOutside(int from, int to, float low, float high)
        {
            T* row = Rows(from, to - from);
            while (from < to && !(*(float*)row < low) && !(*(float*)row > high))
            {
                from++;
                row++;
            }

            return from;
        }

        /// <returns>The largest magnitude among the values copied.</returns>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public float CopyTo(int from, Span<float> destination)
        {
            T* row = Rows(from, destination.Length);
            float largest = 0;
            for (int n = 0; n < destination.Length; n++, row++)
            {
                destination[n] = *(float*)row;
                largest = float.MaxNative(largest, Math.Abs(*(float*)row));
            }

            return largest;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T* Rows(int from, int count)
        {
            if (origin + from < 0 || count < 0 || origin + from + count > frames)
            {
                Bounds.Fail();
            }

            return (T*)oldest + origin + from;
        }
    }
}
