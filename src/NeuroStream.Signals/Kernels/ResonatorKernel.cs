using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>
/// The second-order section gain × (1 − z⁻²) / (1 + a₁z⁻¹ + a₂z⁻²), written in steps d[n] = y[n] − y[n−1]:
/// d[n] = Inertia × d[n−1] + Spring × y[n−2] + Gain × (x[n] − x[n−2]).
/// Unlike a₁, Spring keeps its precision in float32 when a corner is far below the sample rate.
/// </summary>
internal readonly record struct Resonator(float Gain, float Inertia, float Spring)
{
    public static Resonator From(double gain, double a1, double a2) => new((float)gain, (float)(-1 - a1), (float)-(1 + a1 + a2));
}

/// <summary>Runs sections over the steps of a signal. A DC offset has no steps, so it never enters the filter.</summary>
internal static unsafe class ResonatorKernel
{
    /// <summary>A section's state: its last input step, its last output step, and its output before that.</summary>
    public const int StateLength = 3;

    /// <summary>Writes the section's steps, which may replace those of the input, and its output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RunOne<T>(in Resonator section, Span<T> state, ReadOnlySpan<T> input, Span<T> steps, Span<T> output)
        where T : unmanaged, ILanes<T>
    {
        T gain = T.Of(section.Gain), inertia = T.Of(section.Inertia), spring = T.Of(section.Spring);
        T d0 = state[0], d1 = state[1], y1 = state[2];
        for (int n = 0; n < input.Length; n++)
        {
            T e0 = input[n];
            T e1 = T.MulAdd(inertia, d1, T.MulAdd(spring, y1, gain * (e0 + d0)));
            y1 += d1;
            (d0, d1) = (e0, e1);
            steps[n] = e1;
            output[n] = y1 + e1;
        }

        (state[0], state[1], state[2]) = (d0, Flush(d1), Flush(y1));
    }

    /// <summary>Replaces the steps with those of the last of four sections, and writes its output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RunFour<T>(in LaneArray<T> weights, Span<T> state, Span<T> steps, Span<T> output)
        where T : unmanaged, ILanes<T>
    {
        StepSections<T> four = default;
        four.Load(weights, state);
        for (int n = 0; n < steps.Length; n++)
        {
            output[n] = four.Next(steps[n]);
            steps[n] = four.LastStep;
        }

        four.Store(state);
    }

    /// <summary>Writes the output of four sections that are the whole filter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RunDirect<T>(in LaneArray<T> weights, Span<T> state, ReadOnlySpan<T> steps, Span<T> output)
        where T : unmanaged, ILanes<T>
    {
        DirectSections<T> four = default;
        four.Load(weights, state);
        for (int n = 0; n < steps.Length; n++)
        {
            output[n] = four.Next(steps[n]);
        }

        four.Store(state);
    }

    /// <summary>Runs four sections straight from stored values, as <see cref="InputKernel"/> reads them. The checks fit into the sections' waits.</summary>
    /// <returns>False, with no state written, if any lane may have been flat or wild.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryRunFour<T, TFour, TStored>(
        in LaneArray<T> weights, ReadOnlySpan<T> before, Span<T> after,
        ReadOnlySpan<byte> frames, int strideBytes, ref InputLanes<T> lanes, Span<T> output)
        where T : unmanaged, ILanes<T>
        where TFour : struct, IFourSections<T>
        where TStored : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(output.Length % 4, 0);
        T last = lanes.Last, peak = default, largest = default, least = T.Of(1), repeats;
        nint stride = strideBytes, aheadBytes = output.Length * stride;
        TFour four = default;
        four.Load(weights, before);
        fixed (byte* first = InputKernel.Checked<T, TStored>(frames, strideBytes, output.Length))
        fixed (T* destination = output)
        {
            byte* at = first;
            for (T* y = destination, end = destination + output.Length; y < end; y += 4, at += 4 * stride)
            {
                T a = InputKernel.Step<T, TStored>(at, aheadBytes, ref last);
                y[0] = four.Next(lanes.Scale * a);
                T b = InputKernel.Step<T, TStored>(at + stride, aheadBytes, ref last);
                T size = T.LargerMagnitude(a, b);
                y[1] = four.Next(lanes.Scale * b);
                a = InputKernel.Step<T, TStored>(at + (2 * stride), aheadBytes, ref last);
                y[2] = four.Next(lanes.Scale * a);
                b = InputKernel.Step<T, TStored>(at + (3 * stride), aheadBytes, ref last);
                size = T.Max(size, T.LargerMagnitude(a, b));
                y[3] = four.Next(lanes.Scale * b);
                least = T.Min(least, size);
                largest = T.Max(largest, size);
                peak = T.LargerMagnitude(peak, last);
            }

            repeats = InputKernel.FewRepeats<T, TStored>(at - stride, stride, last);
        }

        // Max may have dropped a NaN, but it stays in the sections.
        peak = typeof(TStored) == typeof(short) ? peak : T.MulAdd(output[^1], default, peak);

        // Frames were looked at in fours, so three more can have repeated the last hop's value, or have gone further than the peak.
        uint harmless = T.LessBits(default, least) & T.LessBits(lanes.Repeats + T.Of(3), lanes.FlatRepeats);
        harmless &= T.LessBits(T.MulAdd(T.Of(3), largest, peak), lanes.Rail);
        if (harmless != uint.MaxValue >> (32 - T.Count))
        {
            return false;
        }

        lanes.Advance(last, repeats, largest);
        four.Store(after);
        return true;
    }

    // On a silent channel the state would decay into denormal numbers, which some processors handle a hundred times slower.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Flush<T>(T value)
        where T : unmanaged, ILanes<T> => T.IfLess(T.Abs(value), T.Of(1e-15f), default, value);
}
