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
    public static void RunFour<T>(ReadOnlySpan<Resonator> sections, Span<T> state, Span<T> steps, Span<T> output)
        where T : unmanaged, ILanes<T>
    {
        Four<T> four = default;
        four.Load(sections, state);
        for (int n = 0; n < steps.Length; n++)
        {
            output[n] = four.Next(steps[n]);
            steps[n] = four.LastStep;
        }

        four.Store(state);
    }

    /// <summary>Runs four sections straight from stored values, as <see cref="InputKernel"/> reads them. The checks fit into the sections' waits.</summary>
    /// <returns>False, with no state written, if any lane may have been flat or wild.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryRunFour<T, TStored>(
        ReadOnlySpan<Resonator> sections, ReadOnlySpan<T> before, Span<T> after,
        ReadOnlySpan<byte> frames, int strideBytes, ref InputLanes<T> lanes, Span<T> output)
        where T : unmanaged, ILanes<T>
        where TStored : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(output.Length % 2, 0);
        T scale = lanes.Scale, last = lanes.Last, repeats = lanes.Repeats, mostRepeats = repeats, peak = default, largest = default;
        nint stride = strideBytes, aheadBytes = 2 * output.Length * stride;
        Four<T> four = default;
        four.Load(sections, before);
        fixed (byte* first = InputKernel.Checked<T, TStored>(frames, strideBytes, output.Length))
        fixed (T* destination = output)
        {
            byte* at = first;
            for (T* y = destination, end = destination + output.Length; y < end; y += 2, at += 2 * stride)
            {
                T a = InputKernel.Step<T, TStored>(at, aheadBytes, ref last, ref repeats);
                T between = last;
                y[0] = four.Next(scale * a);
                T b = InputKernel.Step<T, TStored>(at + stride, aheadBytes, ref last, ref repeats);
                y[1] = four.Next(scale * b);
                mostRepeats = T.Max(mostRepeats, repeats);
                peak = T.Max(peak, T.LargerMagnitude(between, last));
                largest = T.Max(largest, T.LargerMagnitude(a, b));
            }
        }

        // Max may have dropped a NaN, but it stays in the sections.
        peak = typeof(TStored) == typeof(short) ? peak : T.MulAdd(four.LastStep, default, peak);

        // Repeats were looked at in every other frame, so there may have been one more.
        uint harmless = T.LessBits(mostRepeats + T.Of(1), lanes.FlatRepeats) & T.LessBits(peak, lanes.Rail);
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
    private static T Flush<T>(T value)
        where T : unmanaged, ILanes<T> => T.IfLess(T.Abs(value), T.Of(1e-15f), default, value);

    /// <summary>Four sections in registers. Each waits on its own last result, so four together fill the processor.</summary>
    private struct Four<T>
        where T : unmanaged, ILanes<T>
    {
        private T _inertia1, _inertia2, _inertia3, _inertia4, _spring1, _spring2, _spring3, _spring4, _gain;
        private T _d0, _d1, _d2, _d3, _d4, _y1, _y2, _y3, _y4;

        public readonly T LastStep
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => _gain * _d4;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Load(ReadOnlySpan<Resonator> sections, ReadOnlySpan<T> state)
        {
            sections = sections[..4];
            state = state[..(4 * StateLength)];
            (_inertia1, _spring1) = (T.Of(sections[0].Inertia), T.Of(sections[0].Spring));
            (_inertia2, _spring2) = (T.Of(sections[1].Inertia), T.Of(sections[1].Spring));
            (_inertia3, _spring3) = (T.Of(sections[2].Inertia), T.Of(sections[2].Spring));
            (_inertia4, _spring4) = (T.Of(sections[3].Inertia), T.Of(sections[3].Spring));
            _gain = T.Of(sections[0].Gain * sections[1].Gain * sections[2].Gain * sections[3].Gain);
            (_d0, _d1, _d2, _d3, _d4) = (state[0], state[1], state[4], state[7], state[10]);
            (_y1, _y2, _y3, _y4) = (state[2], state[5], state[8], state[11]);
        }

        /// <summary>Takes the input's step, and gives the output.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Next(T e0)
        {
            T e1 = T.MulAdd(_inertia1, _d1, T.MulAdd(_spring1, _y1, _d0)) + e0;
            _y1 += _d1;
            T e2 = T.MulAdd(_inertia2, _d2, T.MulAdd(_spring2, _y2, _d1)) + e1;
            _y2 += _d2;
            T e3 = T.MulAdd(_inertia3, _d3, T.MulAdd(_spring3, _y3, _d2)) + e2;
            _y3 += _d3;
            T e4 = T.MulAdd(_inertia4, _d4, T.MulAdd(_spring4, _y4, _d3)) + e3;
            _y4 += _d4;
            _d0 = e0;
            _d1 = e1;
            _d2 = e2;
            _d3 = e3;
            _d4 = e4;
            return _gain * (_y4 + e4);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(Span<T> state)
        {
            state = state[..(4 * StateLength)];
            state[0] = _d0;
            state[1] = Flush(_d1);
            state[2] = Flush(_y1);
            state[4] = Flush(_d2);
            state[5] = Flush(_y2);
            state[7] = Flush(_d3);
            state[8] = Flush(_y3);
            state[10] = Flush(_d4);
            state[11] = Flush(_y4);
        }
    }
}
