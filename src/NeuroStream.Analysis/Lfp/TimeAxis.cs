using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>Checks on the times at which curves were sampled.</summary>
internal static class TimeAxis
{
    public static void CheckRising(ReadOnlySpan<double> times)
    {
        Waveforms.CheckFinite(times, "The time column");
        for (int i = 1; i < times.Length; i++)
        {
            if (times[i] <= times[i - 1])
            {
                throw new InputException($"Time {times[i]} follows {times[i - 1]}; the first column must hold times that rise.");
            }
        }
    }

    /// <summary>The step between rising times that are evenly spaced but for rounding, or else null.</summary>
    public static double? EvenStep(ReadOnlySpan<double> times)
    {
        if (times.Length < 2)
        {
            return null;
        }

        double step = (times[^1] - times[0]) / (times.Length - 1);
        for (int i = 1; i < times.Length; i++)
        {
            if (!(Math.Abs(times[i] - times[0] - (i * step)) < 0.2 * step))
            {
                return null;
            }
        }

        return step;
    }
}
