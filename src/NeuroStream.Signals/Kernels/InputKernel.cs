using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

internal static unsafe class InputKernel
{
    /// <summary>Turns one strip of interleaved stored values into steps in microvolts.</summary>
    /// <param name="frames">Starts at the strip's first value.</param>
    /// <param name="strideBytes">From one frame to the next.</param>
    /// <param name="scale">Microvolts for each stored unit.</param>
    /// <param name="last">The stored value before the first, and afterwards the last.</param>
    /// <param name="steps">One for each frame.</param>
    /// <param name="travel">The sum of the steps' sizes: 0 when flat, and not finite when any value is not.</param>
    /// <param name="peak">The largest stored magnitude.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Steps<T, TStored>(ReadOnlySpan<byte> frames, int strideBytes, in T scale, ref T last, Span<T> steps, out T travel, out T peak)
        where T : unmanaged, ILanes<T>
        where TStored : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(frames.Length, ((steps.Length - 1) * strideBytes) + (T.Count * sizeof(TStored)));
        T previous = last, factor = scale, sum = default, largest = default;
        fixed (byte* start = frames)
        {
            byte* at = start;
            for (int n = 0; n < steps.Length; n++, at += strideBytes)
            {
                T value = typeof(TStored) == typeof(short) ? T.Load((short*)at) : Unsafe.ReadUnaligned<T>(at);
                T step = (value - previous) * factor;
                previous = value;
                steps[n] = step;
                sum += T.Abs(step);
                largest = T.Max(largest, T.Abs(value));
            }
        }

        last = previous;
        travel = sum;
        peak = largest;
    }
}
