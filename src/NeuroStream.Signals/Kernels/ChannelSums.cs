using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace NeuroStream.Signals.Kernels;

/// <summary>Sums across channels for each frame of a hop, added in an order that is the same at every vector width.</summary>
internal sealed class ChannelSums<T>(int hopFrames)
    where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _partial = new(hopFrames * StripsPerPatch);

    private static int StripsPerPatch => VectorWidths.PatchChannels / T.Count;

    /// <summary>Sums the newest hop of a trace.</summary>
    /// <returns>The sum of the totals' squares.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Sum(Trace<T> trace, Span<float> totals) => Fold(trace.Strips == 1 && StripsPerPatch == 1 ? trace.Newest(0) : Stack(trace), totals);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<T> Stack(Trace<T> trace)
    {
        _partial.Span.Clear();
        for (int strip = 0; strip < trace.Strips; strip++)
        {
            Span<T> partial = _partial.Span[(strip % StripsPerPatch)..], frames = trace.Newest(strip);
            for (int n = 0; n < frames.Length; n++)
            {
                partial[n * StripsPerPatch] += frames[n];
            }
        }

        return _partial.Span;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe float Fold(ReadOnlySpan<T> patches, Span<float> totals)
    {
        var rows = MemoryMarshal.Cast<T, Vector128<float>>(patches)[..(4 * totals.Length)];
        Vector128<float> energies = default;
        float energy = 0;
        fixed (Vector128<float>* first = rows)
        fixed (float* destination = totals)
        {
            var row = first;
            int n = 0;
            for (; n + 4 <= totals.Length; n += 4, row += 16)
            {
                var four = AddPairs(AddPairs(Quarter(row), Quarter(row + 4)), AddPairs(Quarter(row + 8), Quarter(row + 12)));
                four.Store(destination + n);
                energies += four * four;
            }

            for (; n < totals.Length; n++, row += 4)
            {
                float total = destination[n] = AddPairs(AddPairs(Quarter(row), default), default).ToScalar();
                energy += total * total;
            }
        }

        return energy + AddPairs(AddPairs(energies, default), default).ToScalar();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector128<float> Quarter(Vector128<float>* row) => (row[0] + row[2]) + (row[1] + row[3]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> AddPairs(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported ? Sse.Shuffle(a, b, 0b10_00_10_00) + Sse.Shuffle(a, b, 0b11_01_11_01)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.AddPairwise(a, b)
        : Vector128.Create(a[0] + a[1], a[2] + a[3], b[0] + b[1], b[2] + b[3]);
}
