using System.Runtime.InteropServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals;

/// <summary>A reusable buffer of consecutive frames, interleaved, in the source's own sample format.</summary>
public sealed class SignalBlock
{
    private readonly ArraySegment<byte> _bytes;

    public SignalBlock(StreamInfo info, int capacityFrames)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(capacityFrames);
        Info = info;
        CapacityFrames = capacityFrames;
        _bytes = CacheLines.Allocate(checked(capacityFrames * info.BytesPerFrame));
    }

    public StreamInfo Info { get; }

    public int CapacityFrames { get; }

    public long FirstSample { get; private set; }

    public int FrameCount { get; private set; }

    /// <summary>The sample after the last one held.</summary>
    public long EndSample => FirstSample + FrameCount;

    /// <summary>Why samples are missing just before this block, where the source knows.</summary>
    public string? GapCause { get; set; }

    /// <summary>True when the length of the gap before this block comes from a clock and not from the device's counter.</summary>
    public bool GapIsEstimate { get; set; }

    /// <summary>Markers that arrived with this block. Their samples may lie outside it.</summary>
    public IList<Marker> Markers { get; } = new List<Marker>();

    /// <summary>The frames held, little-endian.</summary>
    public Span<byte> Bytes => _bytes.AsSpan(0, FrameCount * Info.BytesPerFrame);

    /// <summary>The frames held, for a <see cref="SampleFormat.Integer16"/> stream.</summary>
    public Span<short> Integers => MemoryMarshal.Cast<byte, short>(BytesAs(SampleFormat.Integer16));

    /// <summary>The frames held, for a <see cref="SampleFormat.FloatingPoint32"/> stream.</summary>
    public Span<float> Floats => MemoryMarshal.Cast<byte, float>(BytesAs(SampleFormat.FloatingPoint32));

    internal ReadOnlyMemory<byte> Memory => _bytes.AsMemory(0, FrameCount * Info.BytesPerFrame);

    /// <summary>Sizes the block for new frames, and clears its markers and gap.</summary>
    public void Begin(long firstSample, int frameCount)
    {
        Place(firstSample, frameCount);
        GapCause = null;
        GapIsEstimate = false;
        Markers.Clear();
    }

    /// <summary>Writes the frames held as interleaved microvolts.</summary>
    public void CopyMicrovoltsTo(Span<float> destination)
    {
        float[] scales = Info.Scales, offsets = Info.OffsetsUv;
        bool isInteger = Info.Format == SampleFormat.Integer16;
        var integers = MemoryMarshal.Cast<byte, short>(Bytes);
        var floats = MemoryMarshal.Cast<byte, float>(Bytes);
        for (int frame = 0, at = 0; frame < FrameCount; frame++)
        {
            for (int channel = 0; channel < scales.Length; channel++, at++)
            {
                destination[at] = ((isInteger ? integers[at] : floats[at]) * scales[channel]) + offsets[channel];
            }
        }
    }

    /// <summary>Begins with the frames of another block from one sample up to another, and none of its markers.</summary>
    internal void BeginWith(SignalBlock whole, long fromSample, long toSample)
    {
        Begin(fromSample, (int)(toSample - fromSample));
        whole.Between(fromSample, toSample).Span.CopyTo(Bytes);
    }

    /// <summary>The frames from one sample up to another.</summary>
    internal ReadOnlyMemory<byte> Between(long fromSample, long toSample) =>
        Memory.Slice((int)(fromSample - FirstSample) * Info.BytesPerFrame, (int)(toSample - fromSample) * Info.BytesPerFrame);

    /// <summary>Renumbers or resizes the block and keeps what it holds.</summary>
    internal void Place(long firstSample, int frameCount)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)frameCount, (uint)CapacityFrames, nameof(frameCount));
        FirstSample = firstSample;
        FrameCount = frameCount;
    }

    private Span<byte> BytesAs(SampleFormat format) =>
        Info.Format == format ? Bytes : throw new InvalidOperationException($"{Info.Name} holds {Info.Format} samples, not {format}.");
}
