using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Health;

/// <summary>What one channel looked like over one noise window. Levels are NaN where too little of it was clean.</summary>
internal readonly record struct ChannelReading(float FilteredUv, float DenoisedUv, float UsualUv, float HumUv, UnusableCause BlankCause)
{
    /// <summary>Ends a group's window, which sampled so many rows of each signal in so many hops, and reads every channel.</summary>
    /// <returns>Whether any channel gave a reading.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TakeAll<T>(
        GroupSignals<T> group, in HumMeter<T> hum, (int Others, int Detected) rows, int hops, Span<ChannelReading> readings)
        where T : unmanaged, ILanes<T>
    {
        var noise = group.Noise;
        noise.Filtered.Measure(rows.Others);
        noise.Common.Measure(hops);
        noise.Denoised.Measure(rows.Others);
        if (noise.Detected != noise.Denoised)
        {
            noise.Detected.Measure(rows.Detected);
        }

        bool anyMeasured = false;
        for (int channel = 0; channel < readings.Length; channel++)
        {
            readings[channel] = new(
                noise.Filtered.WindowUv[channel],
                noise.Denoised.WindowUv[channel],
                noise.Filtered.SigmaUv.At(channel),
                hum.TakeUv(channel),
                group.Roster.LastBlankCause(channel));
            anyMeasured |= !float.IsNaN(readings[channel].FilteredUv);
        }

        return anyMeasured;
    }
}
