using System.Runtime.Intrinsics;

namespace NeuroStream.Signals.Kernels;

internal enum VectorWidth
{
    Scalar,
    Bits128,
    Bits256,
    Bits512,

    /// <summary>128 bits, rounded as on the other kind of processor. See <see cref="Rounding"/>.</summary>
    Foreign,
}

internal static class VectorWidths
{
    /// <summary>Channels in the widest strip. Sums across channels are taken in patches of this size at every width.</summary>
    public const int PatchChannels = 16;

    public static VectorWidth Best =>
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256
        : Vector128.IsHardwareAccelerated ? VectorWidth.Bits128
        : VectorWidth.Scalar;

    /// <summary>The best width that gives the bits of a processor with, or without, fused multiply-add.</summary>
    public static VectorWidth Like(bool isFused) => isFused == Rounding.IsFused ? Best : VectorWidth.Foreign;

    public static int Strips<T>(int channels)
        where T : unmanaged, ILanes<T> => (channels + T.Count - 1) / T.Count;
}
