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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void RunFour<T>(ReadOnlySpan<Resonator> sections, Span<T> state, Span<T> steps, Span<T> output)
        where T : unmanaged, ILanes<T>
    {
        fixed (T* first = steps)
        {
            Four<T, T>(sections, state, (byte*)first, sizeof(T), ref Unsafe.NullRef<InputLanes<T>>(), output[..steps.Length]);
        }
    }

    /// <summary>Runs four sections straight from stored values, as <see cref="InputKernel"/> reads them. The checks fit into the sections' waits.</summary>
    /// <returns>False, with no state changed, if any lane was flat or wild.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryRunFour<T, TStored>(
        ReadOnlySpan<Resonator> sections, Span<T> state, ReadOnlySpan<byte> frames, int strideBytes, ref InputLanes<T> lanes, Span<T> output)
        where T : unmanaged, ILanes<T>
        where TStored : unmanaged
    {
        fixed (byte* first = InputKernel.Checked<T, TStored>(frames, strideBytes, output.Length))
        {
            return Four<T, TStored>(sections, state, first, strideBytes, ref lanes, output);
        }
    }

    // Each section waits on its own last result, so four together fill the processor. An input of type T is steps already.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Four<T, TInput>(ReadOnlySpan<Resonator> sections, Span<T> state, byte* at, nint strideBytes, ref InputLanes<T> lanes, Span<T> output)
        where T : unmanaged, ILanes<T>
    {
        T scale = default, last = default, repeats = default, mostRepeats = default, peak = default;
        if (typeof(TInput) != typeof(T))
        {
            (scale, last, repeats) = (lanes.Scale, lanes.Last, lanes.Repeats);
        }

        nint hopBytes = output.Length * strideBytes;
        sections = sections[..4];
        state = state[..(4 * StateLength)];
        T inertia1 = T.Of(sections[0].Inertia), spring1 = T.Of(sections[0].Spring), inertia2 = T.Of(sections[1].Inertia), spring2 = T.Of(sections[1].Spring);
        T inertia3 = T.Of(sections[2].Inertia), spring3 = T.Of(sections[2].Spring), inertia4 = T.Of(sections[3].Inertia), spring4 = T.Of(sections[3].Spring);
        T gain = T.Of(sections[0].Gain * sections[1].Gain * sections[2].Gain * sections[3].Gain);
        T d0 = state[0], d1 = state[1], y1 = state[2], d2 = state[4], y2 = state[5], d3 = state[7], y3 = state[8], d4 = state[10], y4 = state[11];
        for (int n = 0; n < output.Length; n++, at += strideBytes)
        {
            T e0 = typeof(TInput) == typeof(T)
                ? *(T*)at
                : scale * InputKernel.Step<T, TInput>(at, hopBytes, ref last, ref repeats, ref mostRepeats, ref peak);
            T e1 = T.MulAdd(inertia1, d1, T.MulAdd(spring1, y1, d0)) + e0;
            T e2 = T.MulAdd(inertia2, d2, T.MulAdd(spring2, y2, d1)) + e1;
            T e3 = T.MulAdd(inertia3, d3, T.MulAdd(spring3, y3, d2)) + e2;
            T e4 = T.MulAdd(inertia4, d4, T.MulAdd(spring4, y4, d3)) + e3;
            y1 += d1;
            y2 += d2;
            y3 += d3;
            y4 += d4;
            d0 = e0;
            d1 = e1;
            d2 = e2;
            d3 = e3;
            d4 = e4;
            output[n] = gain * (y4 + e4);
            if (typeof(TInput) == typeof(T))
            {
                *(T*)at = gain * e4;
            }
        }

        if (typeof(TInput) != typeof(T))
        {
            if ((lanes.Flat(mostRepeats) | lanes.Wild(peak)) != 0)
            {
                return false;
            }

            lanes.Advance(last, repeats);
        }

        (state[0], state[1], state[2]) = (d0, Flush(d1), Flush(y1));
        (state[4], state[5], state[7], state[8], state[10], state[11]) = (Flush(d2), Flush(y2), Flush(d3), Flush(y3), Flush(d4), Flush(y4));
        return true;
    }

    // On a silent channel the state would decay into denormal numbers, which some processors handle a hundred times slower.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Flush<T>(T value)
        where T : unmanaged, ILanes<T> => T.IfLess(T.Abs(value), T.Of(1e-15f), default, value);
}
