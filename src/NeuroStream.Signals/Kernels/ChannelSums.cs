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
        if (strip < StripsPerPatch)
        {
            for (int n = 0; n < frames.Length; n++)
            {
                partial[n * StripsPerPatch] = frames[n];
            }

            return;
        }

        for (int n = 0; n < frames.Length; n++)
        {
            partial[n * StripsPerPatch] += frames[n];
        }
    }

    /// <returns>The sum of the totals' squares.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe float CopyTo(Span<float> totals)
    {
        var rows = MemoryMarshal.Cast<T, Vector128<float>>(_partial.Span)[..(4 * totals.Length)];
        float energy = 0;
        fixed (Vector128<float>* first = rows)
        {
            var row = first;
            for (int n = 0; n < totals.Length; n++, row += 4)
            {
                var four = (row[0] + row[2]) + (row[1] + row[3]);
                var two = four + Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1));
                float total = totals[n] = two.ToScalar() + two.GetElement(1);
                energy += total * total;
            }
        }

        return energy;
    }
}
