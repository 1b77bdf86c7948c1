using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace NeuroStream.Signals.Kernels;

/// <summary>What reading one strip of stored values needs, and carries from hop to hop. Values are in stored units.</summary>
internal struct InputLanes<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Microvolts for each stored unit.</summary>
    public T Scale;

    /// <summary>A magnitude from this up is wild, and so is one that is no number.</summary>
    public T Rail;

    /// <summary>This many repeats of a value are flat.</summary>
    public T FlatRepeats;

    public T Last;

    /// <summary>How often in a row <see cref="Last"/> has been repeated.</summary>
    public T Repeats;

    /// <summary>Those two as they were before the last hop.</summary>
    public T Before;
    public T RepeatsBefore;

    /// <summary>Of the last hop. Steps that are no numbers are passed over.</summary>
    public T LargestStep;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(T last, T repeats, T largestStep)
    {
        Before = Last;
        RepeatsBefore = Repeats;
        Last = last;
        Repeats = T.Min(repeats, T.Of(1e6f));
        LargestStep = largestStep;
    }
}

/// <summary>Turns one strip of interleaved stored values, whose first is at the start of <c>frames</c>, into steps in microvolts.</summary>
internal static unsafe class InputKernel
{
    /// <returns>A bit for each lane that was flat, and for each that was wild.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (uint Flat, uint Wild) Steps<T, TStored>(ReadOnlySpan<byte> frames, int strideBytes, ref InputLanes<T> lanes, Span<T> steps)
        where T : unmanaged, ILanes<T>
        where TStored : unmanaged
    {
        T scale = lanes.Scale, last = lanes.Last, repeats = lanes.Repeats, mostRepeats = default, peak = default, largest = default;
        fixed (byte* start = Checked<T, TStored>(frames, strideBytes, steps.Length))
        {
            byte* at = start;
            for (int n = 0; n < steps.Length; n++, at += strideBytes)
            {
                T before = last, step = Step<T, TStored>(at, (nint)steps.Length * strideBytes, ref last);
                repeats = T.IfEqual(last, before, repeats + T.Of(1), default);
                steps[n] = scale * step;
                mostRepeats = T.Max(mostRepeats, repeats);

                // Max may drop a NaN, or keep it.
                peak = T.Max(peak, T.IfEqual(last, last, T.Abs(last), T.Of(float.PositiveInfinity)));
                largest = T.Max(largest, T.IfEqual(step, step, T.Abs(step), default));
            }
        }

        lanes.Advance(last, repeats, largest);
        return (~T.LessBits(mostRepeats, lanes.FlatRepeats), ~T.LessBits(peak, lanes.Rail));
    }

    /// <summary>The bytes that so many frames of a strip span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Checked<T, TStored>(ReadOnlySpan<byte> frames, int strideBytes, int count)
        where T : unmanaged, ILanes<T>
        where TStored : unmanaged => frames[..(((count - 1) * strideBytes) + (T.Count * sizeof(TStored)))];

    /// <summary>One frame's step in stored units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Step<T, TStored>(byte* at, nint aheadBytes, ref T last)
        where T : unmanaged, ILanes<T>
    {
        // Frames lie too far apart for the processor to foresee, and may still be in the reading core's cache.
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(at + aheadBytes);
        }

        T value = Value<T, TStored>(at);
        T step = value - last;
        last = value;
        return step;
    }

    /// <summary>How often in a row a frame's value has been repeated, up to three times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T FewRepeats<T, TStored>(byte* at, nint stride, T value)
        where T : unmanaged, ILanes<T>
    {
        T repeats = T.IfEqual(Value<T, TStored>(at - (3 * stride)), value, T.Of(3), T.Of(2));
        repeats = T.IfEqual(Value<T, TStored>(at - (2 * stride)), value, repeats, T.Of(1));
        return T.IfEqual(Value<T, TStored>(at - stride), value, repeats, default);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Value<T, TStored>(byte* at)
        where T : unmanaged, ILanes<T> => typeof(TStored) == typeof(short) ? T.Load((short*)at) : Unsafe.ReadUnaligned<T>(at);
}
