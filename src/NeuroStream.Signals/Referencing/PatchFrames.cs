using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>A clipped copy of a hop, patch after patch and then frame after frame, so that any channel's value is at a known place.</summary>
internal sealed class PatchFrames<T>(int channels, int hopFrames)
    where T : unmanaged, ILanes<T>
{
    private const int Size = VectorWidths.PatchChannels;

    private readonly LaneArray<T> _values = new((channels + Size - 1) / Size * hopFrames * StripsPerPatch);

    public static int StripsPerPatch => Size / T.Count;

    public int Patches => (channels + Size - 1) / Size;

    public int Frames => hopFrames;

    public ReadOnlySpan<float> Floats => _values.Floats;

    /// <summary>Where in <see cref="Floats"/> a channel's first frame is. Each further one is 16 on.</summary>
    public int StartOf(int channel) => (channel / Size * hopFrames * Size) + (channel % Size);

    /// <summary>A patch's frames, each of <see cref="StripsPerPatch"/> strips.</summary>
    public ReadOnlySpan<T> Patch(int patch) => _values.Span.Slice(patch * hopFrames * StripsPerPatch, hopFrames * StripsPerPatch);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(int strip, ReadOnlySpan<T> hop, in T high)
    {
        T low = default(T) - high;
        var values = _values.Span[((strip / StripsPerPatch * hopFrames * StripsPerPatch) + (strip % StripsPerPatch))..];
        for (int n = 0; n < hop.Length; n++)
        {
            values[n * StripsPerPatch] = T.Max(low, T.Min(high, hop[n]));
        }
    }
}
