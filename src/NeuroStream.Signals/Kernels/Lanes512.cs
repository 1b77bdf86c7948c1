using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace NeuroStream.Signals.Kernels;

/// <summary>16 channels at once, for AVX-512.</summary>
internal struct Lanes512(Vector512<float> value) : ILanes<Lanes512>
{
    // Not readonly, for the sake of AddProduct.
    private Vector512<float> _value = value;

    public static int Count => 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => Unsafe.BitCast<Vector512<float>, Lanes512>(a._value + b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => Unsafe.BitCast<Vector512<float>, Lanes512>(a._value - b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => Unsafe.BitCast<Vector512<float>, Lanes512>(a._value * b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => Unsafe.BitCast<Vector512<float>, Lanes512>(a._value / b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Of(float value) => Unsafe.BitCast<Vector512<float>, Lanes512>(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe Lanes512 Load(short* source) =>
        Unsafe.BitCast<Vector512<float>, Lanes512>(Vector512.ConvertToSingle(Avx512F.IsSupported
            ? Avx512F.ConvertToVector512Int32(Vector256.Load(source))
            : Vector512.WidenLower(Vector256.Load(source).ToVector512Unsafe())));

    // Not MultiplyAddEstimate, which keeps a kernel from being precompiled.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 MulAdd(Lanes512 a, Lanes512 b, Lanes512 c) => Unsafe.BitCast<Vector512<float>, Lanes512>(
        Fma.IsSupported || AdvSimd.IsSupported ? Vector512.FusedMultiplyAdd(a._value, b._value, c._value) : (a._value * b._value) + c._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(ref Lanes512 sum, Lanes512 a, Lanes512 b)
    {
        if (Fma.IsSupported || AdvSimd.IsSupported)
        {
            sum._value = Vector512.FusedMultiplyAdd(a._value, b._value, sum._value);
        }
        else
        {
            sum._value += a._value * b._value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Min(Lanes512 a, Lanes512 b) => Unsafe.BitCast<Vector512<float>, Lanes512>(Vector512.MinNative(a._value, b._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => Unsafe.BitCast<Vector512<float>, Lanes512>(Vector512.MaxNative(a._value, b._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Abs(Lanes512 a) => Unsafe.BitCast<Vector512<float>, Lanes512>(Vector512.Abs(a._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 IfLess(Lanes512 a, Lanes512 b, Lanes512 then, Lanes512 otherwise) =>
        Unsafe.BitCast<Vector512<float>, Lanes512>(Vector512.ConditionalSelect(Vector512.LessThan(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 IfEqual(Lanes512 a, Lanes512 b, Lanes512 then, Lanes512 otherwise) =>
        Unsafe.BitCast<Vector512<float>, Lanes512>(Vector512.ConditionalSelect(Vector512.Equals(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 LargerMagnitude(Lanes512 a, Lanes512 b) =>
        Avx512DQ.IsSupported ? Unsafe.BitCast<Vector512<float>, Lanes512>(Avx512DQ.Range(a._value, b._value, 0b10_11)) : Max(Abs(a), Abs(b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 TallyIfLess(Lanes512 tally, Lanes512 a, Lanes512 b) => Unsafe.BitCast<Vector512<int>, Lanes512>(Vector512.ConditionalSelect(
        Vector512.LessThan(a._value, b._value).AsInt32(), tally._value.AsInt32() - Vector512<int>.AllBitsSet, tally._value.AsInt32()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Counted(Lanes512 tally) => Unsafe.BitCast<Vector512<float>, Lanes512>(Vector512.ConvertToSingle(tally._value.AsInt32()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Total(Lanes512 a) => Vector512.Sum(a._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint LessBits(Lanes512 a, Lanes512 b) => (uint)Vector512.LessThan(a._value, b._value).ExtractMostSignificantBits();
}
