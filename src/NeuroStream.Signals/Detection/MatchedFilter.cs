using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// A narrow Gaussian less half of a wide one. The first averages fast noise away under a trough, the second discounts
/// the slow noise that dominates in tissue. A typical trough keeps its depth, so thresholds stay in microvolts.
/// </summary>
internal sealed class MatchedFilter<T>(GroupSignals<T> group)
    where T : unmanaged, ILanes<T>
{
    private const double NarrowMs = 0.08f;
    private const double WideMs = 0.25;
    private const double TypicalTroughMs = 0.12;

    private readonly float[] _taps = Design(group.Timing);

    public void Run()
    {
        group.Detected.Advance();
        for (int strip = 0; strip < group.Detected.Strips; strip++)
        {
            var input = group.Denoised.Frames(strip, group.Denoised.Lag, group.Timing.Hop + _taps.Length - 1);
            FirKernel.Run<T>(_taps, input, group.Detected.Newest(strip));
        }
    }

    private static float[] Design(Timing timing)
    {
        double[] narrow = Bell(NarrowMs), wide = Bell(WideMs), trough = Bell(TypicalTroughMs);
        double narrowArea = narrow.Sum(), wideArea = wide.Sum();
        double[] taps = [.. narrow.Zip(wide, (a, b) => (a / narrowArea) - (0.5f * b / wideArea))];
        double gain = taps.Zip(trough, (tap, depth) => tap * depth).Sum();
        return [.. taps.Select(tap => (float)(tap / gain))];

        double[] Bell(double sdMs) =>
            [.. Enumerable.Range(-timing.MatchedHalf, (2 * timing.MatchedHalf) + 1).Select(n => Math.Exp(-0.5 * Math.Pow(n * 1000 / timing.RateHz / sdMs, 2)))];
    }
}
