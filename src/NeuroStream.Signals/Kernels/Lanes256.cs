using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace NeuroStream.Signals.Kernels;

/// <summary>8 channels at once, for AVX2.</summary>
internal struct Lanes256(Vector256<float> value) : ILanes<Lanes256>
{
    // Not readonly, for the sake of AddProduct.
    private Vector256<float> _value = value;

    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => Unsafe.BitCast<Vector256<float>, Lanes256>(a._value + b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => Unsafe.BitCast<Vector256<float>, Lanes256>(a._value - b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => Unsafe.BitCast<Vector256<float>, Lanes256>(a._value * b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => Unsafe.BitCast<Vector256<float>, Lanes256>(a._value / b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Of(float value) => Unsafe.BitCast<Vector256<float>, Lanes256>(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe Lanes256 Load(short* source) =>
        Unsafe.BitCast<Vector256<float>, Lanes256>(Vector256.ConvertToSingle(Avx2.IsSupported
            ? Avx2.ConvertToVector256Int32(source)
            : Vector256.WidenLower(Vector128.Load(source).ToVector256Unsafe())));

    // Not MultiplyAddEstimate, which keeps a kernel from being precompiled.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 MulAdd(Lanes256 a, Lanes256 b, Lanes256 c) => Unsafe.BitCast<Vector256<float>, Lanes256>(
        Fma.IsSupported || AdvSimd.IsSupported ? Vector256.FusedMultiplyAdd(a._value, b._value, c._value) : (a._value * b._value) + c._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(ref Lanes256 sum, Lanes256 a, Lanes256 b)
    {
        if (Fma.IsSupported || AdvSimd.IsSupported)
        {
            sum._value = Vector256.FusedMultiplyAdd(a._value, b._value, sum._value);
        }
        else
        {
            sum._value += a._value * b._value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Min(Lanes256 a, Lanes256 b) => Unsafe.BitCast<Vector256<float>, Lanes256>(Vector256.MinNative(a._value, b._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => Unsafe.BitCast<Vector256<float>, Lanes256>(Vector256.MaxNative(a._value, b._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Abs(Lanes256 a) => Unsafe.BitCast<Vector256<float>, Lanes256>(Vector256.Abs(a._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 IfLess(Lanes256 a, Lanes256 b, Lanes256 then, Lanes256 otherwise) =>
        Unsafe.BitCast<Vector256<float>, Lanes256>(Vector256.ConditionalSelect(Vector256.LessThan(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 IfEqual(Lanes256 a, Lanes256 b, Lanes256 then, Lanes256 otherwise) =>
        Unsafe.BitCast<Vector256<float>, Lanes256>(Vector256.ConditionalSelect(Vector256.Equals(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 LargerMagnitude(Lanes256 a, Lanes256 b) =>
        Unsafe.BitCast<Vector256<float>, Lanes256>(Vector256.MaxNative(Vector256.Abs(a._value), Vector256.Abs(b._value)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 TallyIfLess(Lanes256 tally, Lanes256 a, Lanes256 b) =>
        Unsafe.BitCast<Vector256<int>, Lanes256>(tally._value.AsInt32() - Vector256.LessThan(a._value, b._value).AsInt32());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Counted(Lanes256 tally) => Unsafe.BitCast<Vector256<float>, Lanes256>(Vector256.ConvertToSingle(tally._value.AsInt32()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Total(Lanes256 a) => Vector256.Sum(a._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint LessBits(Lanes256 a, Lanes256 b) => Vector256.LessThan(a._value, b._value).ExtractMostSignificantBits();
}
