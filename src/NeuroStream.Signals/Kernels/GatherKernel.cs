using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NeuroStream.Signals.Kernels;

internal static unsafe class GatherKernel
{
    /// <summary>
    /// Copies the first bytes of each frame so that they lie together. The frames of a wide stream are too far apart for the processor to
    /// foresee. In so short a loop it fetches many at once, where a filter would wait for each.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(ReadOnlySpan<byte> frames, int strideBytes, int rowBytes, Span<byte> rows)
    {
        int count = rows.Length / rowBytes;
        fixed (byte* source = frames[..(((count - 1) * strideBytes) + rowBytes)], destination = rows)
        {
            byte* from = source, end = destination + (count * rowBytes);
            for (byte* to = destination; to < end; to += rowBytes, from += strideBytes)
            {
                for (int at = 0; at < rowBytes; at += Vector256<byte>.Count)
                {
                    Vector256.Load(from + at).Store(to + at);
                }
            }
        }
    }

    /// <summary>Whether rows of this length can be gathered.</summary>
    public static bool Takes(int rowBytes) => rowBytes % Vector256<byte>.Count == 0;
}
