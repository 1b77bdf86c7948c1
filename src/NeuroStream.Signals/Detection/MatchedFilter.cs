using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>Writes the next hop of the signal that meets the threshold, from the denoised one.</summary>
internal sealed class MatchedFilter<T>(GroupSignals<T> group, FirTaps taps)
    where T : unmanaged, ILanes<T>
{
    private readonly int _inputFrames = group.Timing.Hop + (2 * group.Timing.MatchedHalf);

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
