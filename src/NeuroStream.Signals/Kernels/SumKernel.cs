using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace NeuroStream.Signals.Kernels;

/// <summary>Sums across channels for each frame of a hop, added in an order that is the same at every vector width.</summary>
internal static unsafe class SumKernel
{
    /// <summary>Adds the patches up, into one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Stack<T>(in PatchFrames<T> frames, Span<T> stacked)
        where T : unmanaged, ILanes<T>
    {
        int length = frames.Patch(0).Length;
        fixed (T* first = frames.Patch(0), last = frames.Patch(frames.Patches - 1), destination = stacked[..length])
        {
            int n = 0;
            for (; n + 4 <= length; n += 4)
            {
                T a = default, b = default, c = default, d = default;
                for (T* row = first + n; row <= last + n; row += length)
                {
                    a += row[0];
                    b += row[1];
                    c += row[2];
                    d += row[3];
                }

                (destination[n], destination[n + 1], destination[n + 2], destination[n + 3]) = (a, b, c, d);
            }

            for (; n < length; n++)
            {
                destination[n] = default;
                for (T* row = first + n; row <= last + n; row += length)
                {
                    destination[n] += *row;
                }
            }
        }
    }

    /// <summary>Adds up the channels in each frame of a patch.</summary>
    /// <returns>The sum of the totals' squares.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Fold<T>(ReadOnlySpan<T> patch, Span<float> totals)
        where T : unmanaged, ILanes<T>
    {
        var rows = MemoryMarshal.Cast<T, Vector128<float>>(patch)[..(4 * totals.Length)];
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
    private static Vector128<float> Quarter(Vector128<float>* row) => (row[0] + row[2]) + (row[1] + row[3]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> AddPairs(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported ? Sse.Shuffle(a, b, 0b10_00_10_00) + Sse.Shuffle(a, b, 0b11_01_11_01)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.AddPairwise(a, b)
        : Vector128.Create(a[0] + a[1], a[2] + a[3], b[0] + b[1], b[2] + b[3]);
}
