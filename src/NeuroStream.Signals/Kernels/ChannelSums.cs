using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace NeuroStream.Signals.Kernels;

/// <summary>Sums across channels for each frame of a hop, added in an order that is the same at every vector width.</summary>
internal sealed class ChannelSums<T>(int hopFrames)
    where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _partial = new(hopFrames * StripsPerPatch);

    private static int StripsPerPatch => VectorWidths.PatchChannels / T.Count;

    /// <summary>Adds a strip's frames. Strips must come in order, from 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int strip, ReadOnlySpan<T> frames)
    {
        var partial = _partial.Span[(strip % StripsPerPatch)..];
        bool first = strip < StripsPerPatch;
        for (int n = 0; n < frames.Length; n++)
        {
            ref T sum = ref partial[n * StripsPerPatch];
            sum = first ? frames[n] : sum + frames[n];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(Span<float> totals)
    {
        var quarters = MemoryMarshal.Cast<T, Vector128<float>>(_partial.Span);
        for (int n = 0; n < totals.Length; n++)
        {
            var row = quarters.Slice(4 * n, 4);
            var four = (row[0] + row[2]) + (row[1] + row[3]);
            var two = four + Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1));
            totals[n] = two.ToScalar() + two.GetElement(1);
        }
    }
}
