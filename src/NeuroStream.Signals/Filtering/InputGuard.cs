using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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
    private readonly InputLanes<T>[] _lanes;
    private readonly LaneArray<T> _steps;
    private readonly uint[] _wasBad;
    private readonly float[] _offsetsUv;
    private readonly byte[] _ragged;
    private bool _started;

    public InputGuard(StreamInfo stream, int firstChannel, ChannelRoster<T> roster, int hopFrames, int flatFrames)
    {
        int channels = roster.ChannelCount;
        (_roster, _firstChannel) = (roster, firstChannel);
        _isInteger = stream.Format == SampleFormat.Integer16;
        _frameBytes = stream.BytesPerFrame;
        _valueBytes = _frameBytes / stream.ChannelCount;
        _lanes = new InputLanes<T>[VectorWidths.Strips<T>(channels)];
        ChangesUv = LaneArray<T>.ForChannels(channels);
        _steps = new(hopFrames);
        _wasBad = new uint[_lanes.Length];
        _offsetsUv = stream.OffsetsUv[firstChannel..(firstChannel + channels)];
        _ragged = new byte[hopFrames * T.Count * _valueBytes];
        for (int channel = 0; channel < channels; channel++)
        {
            ref var lanes = ref _lanes[channel / T.Count];
            float scale = Lane(ref lanes.Scale, channel) = stream.Scales[firstChannel + channel];
            Lane(ref lanes.Rail, channel) = _isInteger ? short.MaxValue : ImpossibleUv / Math.Abs(scale);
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
    public float LastUv(int channel) => Microvolts(Lane(ref _lanes[channel / T.Count].Last, channel), channel);

    /// <summary>A channel's value in the first of these frames.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Uv(ReadOnlySpan<byte> frames, int channel) => Microvolts(Stored(frames, channel), channel);

    /// <summary>The largest step that each of two channels makes in the next hop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (float First, float Second) LargestStepsUv(ReadOnlySpan<byte> hop, int first, int second)
    {
        ref var a = ref _lanes[first / T.Count];
        ref var b = ref _lanes[second / T.Count];
        var values = hop[((_firstChannel + first) * _valueBytes)..];
        var last = Vector128.Create(Lane(ref a.Last, first), Lane(ref b.Last, second), 0, 0);
        var steps = _isInteger
            ? InputKernel.LargestSteps<short>(values, second - first, _frameBytes, last)
            : InputKernel.LargestSteps<float>(values, second - first, _frameBytes, last);
        return (steps[0] * Math.Abs(Lane(ref a.Scale, first)), steps[1] * Math.Abs(Lane(ref b.Scale, second)));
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
        T before = input.Last;
        var (flat, wild) = _isInteger ? InputKernel.Steps<T, short>(frames, stride, ref input, steps) : InputKernel.Steps<T, float>(frames, stride, ref input, steps);
        ChangesUv[strip] = (input.Last - before) * input.Scale;
        uint bad = ((IsFlushing ? 0 : flat) | wild) & (uint.MaxValue >> (32 - lanes));
        if ((bad | _wasBad[strip]) != 0)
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
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFilter(int strip, ReadOnlySpan<byte> hop, ReadOnlySpan<Resonator> sections, Span<T> state, Span<T> output)
    {
        if (!_started || _wasBad[strip] != 0 || CutFrames.Count > 0 || (strip + 1) * T.Count > _roster.ChannelCount)
        {
            return false;
        }

        var frames = hop[((_firstChannel + (strip * T.Count)) * _valueBytes)..];
        ref var input = ref _lanes[strip];
        T before = input.Last;
        bool isFiltered = _isInteger
            ? ResonatorKernel.TryRunFour<T, short>(sections, state, frames, _frameBytes, ref input, output)
            : ResonatorKernel.TryRunFour<T, float>(sections, state, frames, _frameBytes, ref input, output);
        ChangesUv[strip] = (input.Last - before) * input.Scale;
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
    private static ref float Lane(ref T strip, int channel) => ref Unsafe.Add(ref Unsafe.As<T, float>(ref strip), (uint)channel % (uint)T.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Microvolts(float stored, int channel) => (stored * Lane(ref _lanes[channel / T.Count].Scale, channel)) + _offsetsUv[channel];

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
            Lane(ref _lanes[channel / T.Count].Last, channel) = Stored(hop, channel);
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
        for (uint rest = bad | _wasBad[strip]; rest != 0; rest &= rest - 1)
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

        _wasBad[strip] = bad;
    }
}
