using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace NeuroStream.Signals.Kernels;

/// <summary>What reading one strip of stored values needs, and carries from hop to hop.</summary>
internal struct InputLanes<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Microvolts for each stored unit.</summary>
    public T Scale;

    /// <summary>A stored magnitude from this up is wild, and so is one that is no number.</summary>
    public T Rail;

    /// <summary>This many repeats of a value are flat.</summary>
    public T FlatRepeats;

    public T Last;

    /// <summary>How often in a row <see cref="Last"/> has been repeated.</summary>
    public T Repeats;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Flat(T mostRepeats) => ~T.LessBits(mostRepeats, FlatRepeats) & (uint.MaxValue >> (32 - T.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Wild(T peak) => ~T.LessBits(peak, Rail) & (uint.MaxValue >> (32 - T.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(T last, T repeats)
    {
        Last = last;
        Repeats = T.Min(repeats, T.Of(1e6f));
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
        T scale = lanes.Scale, last = lanes.Last, repeats = lanes.Repeats, mostRepeats = default, peak = default;
        fixed (byte* start = Checked<T, TStored>(frames, strideBytes, steps.Length))
        {
            byte* at = start;
            for (int n = 0; n < steps.Length; n++, at += strideBytes)
            {
                steps[n] = scale * Step<T, TStored>(at, (nint)steps.Length * strideBytes, ref last, ref repeats, ref mostRepeats, ref peak);
            }
        }

        lanes.Advance(last, repeats);
        return (lanes.Flat(mostRepeats), lanes.Wild(peak));
    }

    /// <summary>The largest step of a channel, and of one so many further on, in the first two lanes. Steps that are no numbers are passed over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> LargestSteps<TStored>(ReadOnlySpan<byte> frames, int further, int strideBytes, Vector128<float> last)
        where TStored : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNegative(further);
        Vector128<float> largest = default;
        fixed (byte* start = frames)
        {
            for (byte* at = start, end = start + frames.Length - ((further + 1) * sizeof(TStored)); at <= end; at += strideBytes)
            {
                var values = typeof(TStored) == typeof(short)
                    ? Vector128.ConvertToSingle(Vector128.CreateScalar((int)*(short*)at).WithElement(1, ((short*)at)[further]))
                    : Vector128.CreateScalar(*(float*)at).WithElement(1, ((float*)at)[further]);
                var steps = Vector128.Abs(values - last);
                largest = Vector128.MaxNative(largest, typeof(TStored) == typeof(short) ? steps : steps & Vector128.Equals(steps, steps));
                last = values;
            }
        }

        return largest;
    }

    /// <summary>The bytes that so many frames of a strip span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Checked<T, TStored>(ReadOnlySpan<byte> frames, int strideBytes, int count)
        where T : unmanaged, ILanes<T>
        where TStored : unmanaged => frames[..(((count - 1) * strideBytes) + (T.Count * sizeof(TStored)))];

    /// <summary>One frame's step in stored units. The state is in separate variables, since the JIT would keep a struct of them in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Step<T, TStored>(byte* at, nint hopBytes, ref T last, ref T repeats, ref T mostRepeats, ref T peak)
        where T : unmanaged, ILanes<T>
    {
        // Frames lie too far apart for the processor to foresee, and may still be in the reading core's cache.
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(at + (2 * hopBytes));
        }

        T value = typeof(TStored) == typeof(short) ? T.Load((short*)at) : Unsafe.ReadUnaligned<T>(at), step = value - last, size = T.Abs(value);
        repeats = T.IfEqual(value, last, repeats + T.Of(1), default);
        mostRepeats = T.Max(mostRepeats, repeats);

        // Max may drop a NaN.
        peak = T.Max(peak, typeof(TStored) == typeof(short) ? size : T.IfEqual(size, size, size, T.Of(float.PositiveInfinity)));
        last = value;
        return step;
    }
}
