using System.Runtime.CompilerServices;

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
}
