using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NeuroStream.Signals.Kernels;

/// <summary>4 channels at once, for Arm Neon and SSE.</summary>
internal readonly struct Lanes128<TRounding>(Vector128<float> value) : ILanes<Lanes128<TRounding>>
    where TRounding : struct
{
    private readonly Vector128<float> _value = value;

    public static int Count => Vector128<float>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> operator +(Lanes128<TRounding> a, Lanes128<TRounding> b) => new(a._value + b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> operator -(Lanes128<TRounding> a, Lanes128<TRounding> b) => new(a._value - b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> operator *(Lanes128<TRounding> a, Lanes128<TRounding> b) => new(a._value * b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> operator /(Lanes128<TRounding> a, Lanes128<TRounding> b) => new(a._value / b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> Of(float value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe Lanes128<TRounding> Load(short* source) =>
        new(Vector128.ConvertToSingle(Vector128.WidenLower(Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<long>(source)).AsInt16())));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> MulAdd(Lanes128<TRounding> a, Lanes128<TRounding> b, Lanes128<TRounding> c)
    {
        if (typeof(TRounding) == typeof(Rounding.Native))
        {
            return new(Vector128.MultiplyAddEstimate(a._value, b._value, c._value));
        }

        return Rounding.IsFused ? (a * b) + c : new(Vector128.FusedMultiplyAdd(a._value, b._value, c._value));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(ref Lanes128<TRounding> sum, Lanes128<TRounding> a, Lanes128<TRounding> b) => sum = MulAdd(a, b, sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> Min(Lanes128<TRounding> a, Lanes128<TRounding> b) => new(Vector128.MinNative(a._value, b._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> Max(Lanes128<TRounding> a, Lanes128<TRounding> b) => new(Vector128.MaxNative(a._value, b._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> Abs(Lanes128<TRounding> a) => new(Vector128.Abs(a._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> IfLess(Lanes128<TRounding> a, Lanes128<TRounding> b, Lanes128<TRounding> then, Lanes128<TRounding> otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> IfEqual(Lanes128<TRounding> a, Lanes128<TRounding> b, Lanes128<TRounding> then, Lanes128<TRounding> otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.Equals(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> LargerMagnitude(Lanes128<TRounding> a, Lanes128<TRounding> b) =>
        new(Vector128.MaxNative(Vector128.Abs(a._value), Vector128.Abs(b._value)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> TallyIfLess(Lanes128<TRounding> tally, Lanes128<TRounding> a, Lanes128<TRounding> b) =>
        new((tally._value.AsInt32() - Vector128.LessThan(a._value, b._value).AsInt32()).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128<TRounding> Counted(Lanes128<TRounding> tally) => new(Vector128.ConvertToSingle(tally._value.AsInt32()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Total(Lanes128<TRounding> a) => Vector128.Sum(a._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint LessBits(Lanes128<TRounding> a, Lanes128<TRounding> b) => Vector128.LessThan(a._value, b._value).ExtractMostSignificantBits();
}
