using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>Writes the next hop of the signal that meets the threshold, from the denoised one.</summary>
internal sealed class MatchedFilter<T>(GroupSignals<T> group, FirTaps taps)
    where T : unmanaged, ILanes<T>
{
    private readonly int _inputFrames = group.Timing.Hop + (2 * group.Timing.MatchedHalf);

    /// <returns>Null where the denoised signal meets the threshold itself.</returns>
    public static MatchedFilter<T>? For(GroupSignals<T> group) => group.Detected == group.Denoised ? null : new(group, group.Timing.Taps.Matched);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run()
    {
        group.Detected.Advance();
        for (int strip = 0; strip < group.Detected.Strips; strip++)
        {
            FirKernel.Run<T>(taps, group.Denoised.Frames(strip, group.Denoised.Lag, _inputFrames), group.Detected.Newest(strip));
        }
    }
}
