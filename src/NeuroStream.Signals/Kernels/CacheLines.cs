using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace NeuroStream.Signals.Kernels;

internal static class CacheLines
{
    private const int LineBytes = 64;

    /// <summary>Zeros that start on a cache line and never move. A vector that straddles two lines loads at half speed.</summary>
    public static unsafe ArraySegment<byte> Allocate(int bytes)
    {
        byte[] storage = GC.AllocateArray<byte>(checked(bytes + LineBytes), pinned: true);
        return new(storage, (int)(-(nint)Unsafe.AsPointer(ref storage[0]) & (LineBytes - 1)), bytes);
    }

    /// <summary>Has the processor fetch some bytes that will soon be read: every line of them, or if they are many, so many lines spread evenly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(ReadOnlySpan<byte> bytes, int mostLines)
    {
        fixed (byte* first = bytes)
        {
            for (int at = 0, apart = Math.Max(LineBytes, bytes.Length / mostLines); Sse.IsSupported && at < bytes.Length; at += apart)
            {
                Sse.Prefetch0(first + at);
            }
        }
    }
}
