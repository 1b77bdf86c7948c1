using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>One channel at a time in plain arithmetic: the reference for the vector widths, and the fallback without them.</summary>
internal readonly struct ScalarLane(float value) : ILanes<ScalarLane>
{
    private readonly float _value = value;

    public static int Count => 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane operator +(ScalarLane a, ScalarLane b) => new(a._value + b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane operator -(ScalarLane a, ScalarLane b) => new(a._value - b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane operator *(ScalarLane a, ScalarLane b) => new(a._value * b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane operator /(ScalarLane a, ScalarLane b) => new(a._value / b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Of(float value) => new(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe ScalarLane Load(short* source) => new(*source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane MulAdd(ScalarLane a, ScalarLane b, ScalarLane c) => new(float.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(ref ScalarLane sum, ScalarLane a, ScalarLane b) => sum = MulAdd(a, b, sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Min(ScalarLane a, ScalarLane b) => a._value < b._value ? a : b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Max(ScalarLane a, ScalarLane b) => a._value > b._value ? a : b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Abs(ScalarLane a) => new(MathF.Abs(a._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane IfLess(ScalarLane a, ScalarLane b, ScalarLane then, ScalarLane otherwise) => a._value < b._value ? then : otherwise;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane IfEqual(ScalarLane a, ScalarLane b, ScalarLane then, ScalarLane otherwise) => a._value == b._value ? then : otherwise;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane LargerMagnitude(ScalarLane a, ScalarLane b) => Max(Abs(a), Abs(b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane TallyIfLess(ScalarLane tally, ScalarLane a, ScalarLane b) => a._value < b._value ? new(tally._value + 1) : tally;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Counted(ScalarLane tally) => tally;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Total(ScalarLane a) => a._value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint LessBits(ScalarLane a, ScalarLane b) => a._value < b._value ? 1u : 0u;
}
