using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>A hop, patch after patch and then frame after frame, so that any channel's value is at the same place at every vector width.</summary>
internal readonly struct PatchFrames<T>(int channels, int hopFrames)
    where T : unmanaged, ILanes<T>
{
    private const int Size = VectorWidths.PatchChannels;

    private readonly LaneArray<T> _values = new((channels + Size - 1) / Size * hopFrames * StripsPerPatch);

    public static int StripsPerPatch => Size / T.Count;

    public int Patches { get; } = (channels + Size - 1) / Size;

    public int Frames => hopFrames;

    public ReadOnlySpan<float> Floats => _values.Floats;

    /// <summary>Where in <see cref="Floats"/> a channel's first frame is. Each further one is 16 on.</summary>
    public int StartOf(int channel) => (channel / Size * hopFrames * Size) + (channel % Size);

    /// <summary>A patch's frames, each of <see cref="StripsPerPatch"/> strips.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Patch(int patch) => _values.Span.Slice(patch * hopFrames * StripsPerPatch, hopFrames * StripsPerPatch);

    /// <summary>From a strip's first frame to its last. They lie <see cref="StripsPerPatch"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Strip(int strip)
    {
        int part = strip & (StripsPerPatch - 1);
        return _values.Span.Slice(((strip - part) * hopFrames) + part, ((hopFrames - 1) * StripsPerPatch) + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void TakeClipped(int strip, ReadOnlySpan<T> hop, T high)
    {
        T low = default(T) - high;
        var values = Strip(strip);
        for (int n = 0; n < hop.Length; n++)
        {
            values[n * StripsPerPatch] = T.Max(low, T.Min(high, hop[n]));
        }
    }
}
