using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace NeuroStream.Signals.Kernels;

/// <summary>
/// How a × b + c is rounded: once, on a processor with fused multiply-add, or else twice. It is the one way in which the
/// output depends on the processor.
/// </summary>
internal static class Rounding
{
    public static bool IsFused => Fma.IsSupported || AdvSimd.IsSupported;

    /// <summary>Lanes that round as this processor does.</summary>
    public struct Native;

    /// <summary>Lanes that round as the other kind does, to replay its sessions. Fusing in software is slow.</summary>
    public struct Foreign;
}
