using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NeuroStream.Signals.Health;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>
/// Turns stored values into steps in microvolts, and keeps hostile ones out. A hop that holds flat, railed or non-finite
/// values gets no steps, nor does the next, which may hold the jump back: to the filter the signal merely pauses.
/// </summary>
internal sealed class InputGuard<T>
    where T : unmanaged, ILanes<T>
{
    private const float ImpossibleUv = 1e8f;

    private readonly ChannelRoster<T> _roster;
    private readonly bool _isInteger;
    private readonly int _valueBytes;
    private readonly int _frameBytes;
    private readonly int _firstChannel;
    private readonly LaneArray<InputLanes<T>> _lanes;
    private readonly LaneArray<T> _steps;

    /// <summary>For each strip, the lanes that were hostile in the last hop, and in the one before.</summary>
    private readonly (uint Last, uint Before)[] _bad;
    private readonly float[] _offsetsUv;
    private readonly byte[] _ragged;
    private bool _started;

    public InputGuard(StreamInfo stream, int firstChannel, ChannelRoster<T> roster, int hopFrames, int flatFrames)
    {
        int channels = roster.ChannelCount;
        _roster = roster;
        _firstChannel = firstChannel;
        _isInteger = stream.Format == SampleFormat.Integer16;
        _frameBytes = stream.BytesPerFrame;
        _valueBytes = _frameBytes / stream.ChannelCount;
        _lanes = new(VectorWidths.Strips<T>(channels));
        ChangesUv = LaneArray<T>.ForChannels(channels);
        _steps = new(hopFrames);
        _bad = new (uint, uint)[_lanes.Length];
        _offsetsUv = stream.OffsetsUv[firstChannel..(firstChannel + channels)];
        _ragged = new byte[hopFrames * T.Count * _valueBytes];
        for (int channel = 0; channel < channels; channel++)
        {
            ref var lanes = ref LanesOf(channel);
            float scale = Lane.Of(ref lanes.Scale, channel) = stream.Scales[firstChannel + channel];
            Lane.Of(ref lanes.Rail, channel) = _isInteger ? short.MaxValue : ImpossibleUv / Math.Abs(scale);
            lanes.FlatRepeats = T.Of(flatFrames == 0 ? float.PositiveInfinity : flatFrames);
        }
    }

    /// <summary>How far each channel moved over the last hop.</summary>
    public LaneArray<T> ChangesUv { get; }

    /// <summary>Set at the end of the source, where the last frame is repeated on purpose.</summary>
    public bool IsFlushing { get; set; }

    /// <summary>The frames of the next hop whose steps are left out, on every channel.</summary>
    public SpanList<int> CutFrames { get; } = new();

    /// <summary>The last value that a channel gave, offset and all.</summary>
    public float LastUv(int channel) => Microvolts(Lane.Of(ref LanesOf(channel).Last, channel), channel);

    /// <summary>Its value before the last hop.</summary>
    public float BeforeUv(int channel) => Microvolts(Lane.Of(ref LanesOf(channel).Before, channel), channel);

    /// <summary>A channel's value in the first of these frames.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Uv(ReadOnlySpan<byte> frames, int channel) => Microvolts(Stored(frames, channel), channel);

    /// <summary>The largest step that a channel made in the last hop, even a hostile one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float LargestStepUv(int channel)
    {
        ref var lanes = ref LanesOf(channel);
        return Lane.Of(ref lanes.LargestStep, channel) * Math.Abs(Lane.Of(ref lanes.Scale, channel));
    }

    /// <summary>Goes back to before the last hop, which is then read again.</summary>
    public void TakeBack()
    {
        for (int strip = 0; strip < _lanes.Length; strip++)
        {
            ref var lanes = ref _lanes[strip];
            lanes.Last = lanes.Before;
            lanes.Repeats = lanes.RepeatsBefore;
            _bad[strip].Last = _bad[strip].Before;
        }
    }

    /// <summary>Reads one strip of a hop. Strips must come in order, from 0; the result lasts until the next.</summary>
    /// <param name="strip">The strip.</param>
    /// <param name="hop">Whole frames of the stream.</param>
    /// <param name="missing">Why the hop holds stand-ins for frames, if it does.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<T> Read(int strip, ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        if (!_started)
        {
            Start(hop);
        }

        int lanes = Math.Min(T.Count, _roster.ChannelCount - (strip * T.Count)), stride = _frameBytes;
        var frames = hop[((_firstChannel + (strip * T.Count)) * _valueBytes)..];
        if (lanes < T.Count)
        {
            frames = Pad(frames, lanes);
            stride = T.Count * _valueBytes;
        }

        var steps = _steps.Span;
        ref var input = ref _lanes[strip];
        var (flat, wild) = _isInteger ? InputKernel.Steps<T, short>(frames, stride, ref input, steps) : InputKernel.Steps<T, float>(frames, stride, ref input, steps);
        ChangesUv[strip] = (input.Last - input.Before) * input.Scale;
        uint bad = ((IsFlushing ? 0 : flat) | wild) & (uint.MaxValue >> (32 - lanes));
        _bad[strip] = (bad, _bad[strip].Last);
        if ((bad | _bad[strip].Before) != 0)
        {
            Bridge(strip, bad, wild, missing);
        }

        foreach (int frame in CutFrames.Span)
        {
            steps[frame] = default;
        }

        return steps;
    }

    /// <summary>The usual case, in one pass: reads a whole strip of harmless values into four filter sections.</summary>
    /// <returns>False if the strip must go through <see cref="Read"/> instead.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryFilter<TFour>(int strip, ReadOnlySpan<byte> hop, in LaneArray<T> weights, ReadOnlySpan<T> before, Span<T> after, Span<T> output)
        where TFour : struct, IFourSections<T>
    {
        if (!_started || _bad[strip].Last != 0 || CutFrames.Count > 0 || (strip + 1) * T.Count > _roster.ChannelCount)
        {
            return false;
        }

        var frames = hop[((_firstChannel + (strip * T.Count)) * _valueBytes)..];
        ref var input = ref _lanes[strip];
        bool isFiltered = _isInteger
            ? ResonatorKernel.TryRunFour<T, TFour, short>(weights, before, after, frames, _frameBytes, ref input, output)
            : ResonatorKernel.TryRunFour<T, TFour, float>(weights, before, after, frames, _frameBytes, ref input, output);
        ChangesUv[strip] = (input.Last - input.Before) * input.Scale;
        _bad[strip].Before = 0;
        return isFiltered;
    }

    /// <summary>The strip just read, in microvolts, for a profile with no filter. Values that are not numbers become 0.</summary>
    public void CopyLevels(int strip, ReadOnlySpan<byte> hop, Span<T> levels)
    {
        var floats = MemoryMarshal.Cast<T, float>(levels);
        for (int channel = strip * T.Count; channel < Math.Min((strip + 1) * T.Count, _roster.ChannelCount); channel++)
        {
            for (int n = 0; n < levels.Length; n++)
            {
                float uv = Uv(hop[(n * _frameBytes)..], channel);
                floats[(n * T.Count) + (channel % T.Count)] = Math.Abs(uv) < ImpossibleUv ? uv : 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref InputLanes<T> LanesOf(int channel) => ref _lanes[Lane.Strip<T>(channel)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Microvolts(float stored, int channel) => (stored * Lane.Of(ref LanesOf(channel).Scale, channel)) + _offsetsUv[channel];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Stored(ReadOnlySpan<byte> frame, int channel)
    {
        var value = frame[((_firstChannel + channel) * _valueBytes)..];
        return _isInteger ? MemoryMarshal.Read<short>(value) : MemoryMarshal.Read<float>(value);
    }

    // The first frame is taken to have always been there, so an offset causes no transient.
    private void Start(ReadOnlySpan<byte> hop)
    {
        _started = true;
        for (int channel = 0; channel < _roster.ChannelCount; channel++)
        {
            Lane.Of(ref LanesOf(channel).Last, channel) = Stored(hop, channel);
        }
    }

    private byte[] Pad(ReadOnlySpan<byte> frames, int lanes)
    {
        for (int n = 0; n < _steps.Span.Length; n++)
        {
            frames.Slice(n * _frameBytes, lanes * _valueBytes).CopyTo(_ragged.AsSpan(n * T.Count * _valueBytes));
        }

        return _ragged;
    }

    private void Bridge(int strip, uint bad, uint wild, UnusableCause? missing)
    {
        var steps = _steps.Floats;
        for (uint rest = bad | _bad[strip].Before; rest != 0; rest &= rest - 1)
        {
            int lane = BitOperations.TrailingZeroCount(rest), channel = (strip * T.Count) + lane;
            for (int at = lane; at < steps.Length; at += T.Count)
            {
                steps[at] = 0;
            }

            ChangesUv.At(channel) = 0;
            if (((bad >> lane) & 1) != 0)
            {
                bool isWild = ((wild >> lane) & 1) != 0;
                _roster.Blank(channel, missing ?? (!isWild ? UnusableCause.Flat : _isInteger ? UnusableCause.Saturated : UnusableCause.NotFinite));
            }
        }
    }
}
