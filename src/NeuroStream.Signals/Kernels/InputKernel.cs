using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace NeuroStream.Signals.Kernels;

internal static unsafe class InputKernel
{
    /// <summary>Turns one strip of interleaved stored values into steps in microvolts.</summary>
    /// <param name="frames">Starts at the strip's first value.</param>
    /// <param name="strideBytes">From one frame to the next.</param>
    /// <param name="scale">Microvolts for each stored unit.</param>
    /// <param name="last">The stored value before the first, and afterwards the last.</param>
    /// <param name="repeats">How often in a row that value has been repeated.</param>
    /// <param name="steps">One for each frame.</param>
    /// <param name="longestRepeat">The highest count that <paramref name="repeats"/> reached.</param>
    /// <param name="peak">The largest stored magnitude; not finite if any value is not.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Steps<T, TStored>(
        ReadOnlySpan<byte> frames, int strideBytes, in T scale, ref T last, ref T repeats, Span<T> steps, out T longestRepeat, out T peak)
        where T : unmanaged, ILanes<T>
        where TStored : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(frames.Length, ((steps.Length - 1) * strideBytes) + (T.Count * sizeof(TStored)));
        T previous = last, factor = scale, now = repeats, lastChange = default, longest = default, largest = default, zeroOrNaN = default;
        fixed (byte* start = frames)
        {
            byte* at = start;
            nint hopBytes = (nint)steps.Length * strideBytes;
            for (int n = 0; n < steps.Length; n++, at += strideBytes)
            {
                // Frames lie too far apart for the processor to foresee the next hop's.
                if (Sse.IsSupported)
                {
                    Sse.Prefetch0(at + hopBytes);
                }

                T value = typeof(TStored) == typeof(short) ? T.Load((short*)at) : Unsafe.ReadUnaligned<T>(at);
                steps[n] = (value - previous) * factor;
                now += T.Of(1);
                lastChange = T.IfEqual(value, previous, lastChange, now);
                longest = T.Max(longest, now - lastChange);
                largest = T.Max(largest, T.Abs(value));
                previous = value;
                if (typeof(TStored) == typeof(float))
                {
                    // Max may drop a NaN, but a sum keeps it.
                    zeroOrNaN += value - value;
                }
            }
        }

        (last, repeats, longestRepeat, peak) = (previous, T.Min(now - lastChange, T.Of(1e6f)), longest, largest + zeroOrNaN);
    }
}
