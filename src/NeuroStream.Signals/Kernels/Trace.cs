using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>
/// The recent past of one stage's output. Each strip's frames lie together, so that a kernel reads memory in order
/// whatever the channel count. Positions are lags: frames behind the end of the newest input.
/// </summary>
internal sealed class Trace<T>
    where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _rows;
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
        Strips = VectorWidths.Strips<T>(channels);
        Lag = lag;
        _hop = hopFrames;
        _kept = oldestLag - lag;
        _rowsPerStrip = _kept == 0 ? hopFrames : (3 * _kept) + (4 * hopFrames);
        _rows = new(Strips * _rowsPerStrip);
        _end = _kept + hopFrames;
    }

    public int Strips { get; }

    public int Lag { get; }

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
    public Span<T> Newest(int strip) => Frames(strip, Lag, _hop);

    /// <summary>The <paramref name="count"/> frames that end at a lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Frames(int strip, int lag, int count) => _rows.Span.Slice((strip * _rowsPerStrip) + _end - (lag - Lag) - count, count);

    /// <summary>The frame that starts at a lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Frame(int strip, int lag) => _rows[(strip * _rowsPerStrip) + _end - (lag - Lag)];

    /// <summary>One channel, with index 0 at the frame that starts at a lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ChannelView Channel(int channel, int lag)
    {
        (int strip, int lane) = Math.DivRem(channel, T.Count);
        return new(_rows.Floats.Slice(strip * _rowsPerStrip * T.Count, _end * T.Count), ((_end - (lag - Lag)) * T.Count) + lane);
    }

    /// <summary>Writes the hop that ends at a lag into interleaved frames of <paramref name="stride"/> channels.</summary>
    public void CopyHopTo(int lag, int channels, Span<float> destination, int stride)
    {
        for (int strip = 0; strip < Strips; strip++)
        {
            var source = System.Runtime.InteropServices.MemoryMarshal.Cast<T, float>(Frames(strip, lag, _hop));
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
        for (int strip = 0; strip < Strips && _kept > 0; strip++)
        {
            // At this size CopyTo calls into the C library, which costs more than it saves.
            Span<T> from = Frames(strip, Lag, _kept), to = _rows.Span.Slice(strip * _rowsPerStrip, from.Length);
            for (int n = 0; n < from.Length; n++)
            {
                to[n] = from[n];
            }
        }

        _end = _kept;
    }

    internal readonly ref struct ChannelView(ReadOnlySpan<float> floats, int origin)
    {
        private readonly ReadOnlySpan<float> _floats = floats;

        public float this[int frame]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => _floats[origin + (frame * T.Count)];
        }
    }
}
