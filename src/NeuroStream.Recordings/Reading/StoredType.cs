using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>How a file stores one number, and how that becomes a block's 16-bit integer or 32-bit float.</summary>
internal sealed class StoredType
{
    private readonly Converter _convert;

    private StoredType(int size, SampleFormat format, Converter convert, int zero = 0) => (Size, Format, _convert, Zero) = (size, format, convert, zero);

    private delegate void Converter(ReadOnlySpan<byte> stored, Span<byte> samples);

    public static StoredType Int8 { get; } = new(1, SampleFormat.Integer16, Cast<sbyte, short>);

    public static StoredType UInt8 { get; } = new(1, SampleFormat.Integer16, Cast<byte, short>);

    public static StoredType Int16 { get; } = new(2, SampleFormat.Integer16, Copy);

    public static StoredType Int16BigEndian { get; } = new(2, SampleFormat.Integer16, SwapBytes);

    public static StoredType UInt16 { get; } = new(2, SampleFormat.Integer16, Centre, zero: 32768);

    public static StoredType Int24 { get; } = new(3, SampleFormat.FloatingPoint32, Widen24);

    public static StoredType Int32 { get; } = new(4, SampleFormat.FloatingPoint32, Cast<int, float>);

    public static StoredType UInt32 { get; } = new(4, SampleFormat.FloatingPoint32, Cast<uint, float>);

    public static StoredType Int64 { get; } = new(8, SampleFormat.FloatingPoint32, Cast<long, float>);

    public static StoredType Float32 { get; } = new(4, SampleFormat.FloatingPoint32, Copy);

    public static StoredType Float64 { get; } = new(8, SampleFormat.FloatingPoint32, Cast<double, float>);

    /// <summary>Bytes in the file.</summary>
    public int Size { get; }

    public SampleFormat Format { get; }

    /// <summary>Bytes in a block.</summary>
    public int SampleSize => Format == SampleFormat.Integer16 ? sizeof(short) : sizeof(float);

    /// <summary>The stored value that becomes 0 in a block.</summary>
    public int Zero { get; }

    public bool IsFloat => this == Float32 || this == Float64;

    /// <summary>True when the file's bytes are the block's.</summary>
    public bool IsNative => this == Int16 || this == Float32;

    public void Convert(ReadOnlySpan<byte> stored, Span<byte> samples) => _convert(stored, samples);

    /// <summary>Copies every <paramref name="sourceStride"/>th converted sample to every <paramref name="stride"/>th place.</summary>
    public void Spread(ReadOnlySpan<byte> source, int sourceStride, Span<byte> destination, int stride, int count)
    {
        if (Format == SampleFormat.Integer16)
        {
            Spread<short>(source, sourceStride, destination, stride, count);
        }
        else
        {
            Spread<int>(source, sourceStride, destination, stride, count);
        }
    }

    private static void Spread<T>(ReadOnlySpan<byte> source, int sourceStride, Span<byte> destination, int stride, int count)
        where T : unmanaged
    {
        var from = MemoryMarshal.Cast<byte, T>(source);
        var to = MemoryMarshal.Cast<byte, T>(destination);
        for (int i = 0; i < count; i++)
        {
            to[i * stride] = from[i * sourceStride];
        }
    }

    private static void Copy(ReadOnlySpan<byte> stored, Span<byte> samples) => stored.CopyTo(samples);

    private static void SwapBytes(ReadOnlySpan<byte> stored, Span<byte> samples) =>
        BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(stored), MemoryMarshal.Cast<byte, short>(samples));

    private static void Cast<TStored, TSample>(ReadOnlySpan<byte> stored, Span<byte> samples)
        where TStored : unmanaged, INumberBase<TStored>
        where TSample : unmanaged, INumberBase<TSample>
    {
        var from = MemoryMarshal.Cast<byte, TStored>(stored);
        var to = MemoryMarshal.Cast<byte, TSample>(samples);
        for (int i = 0; i < from.Length; i++)
        {
            to[i] = TSample.CreateTruncating(from[i]);
        }
    }

    private static void Centre(ReadOnlySpan<byte> stored, Span<byte> samples)
    {
        var from = MemoryMarshal.Cast<byte, ushort>(stored);
        var to = MemoryMarshal.Cast<byte, short>(samples);
        for (int i = 0; i < from.Length; i++)
        {
            to[i] = (short)(from[i] - 32768);
        }
    }

    private static void Widen24(ReadOnlySpan<byte> stored, Span<byte> samples)
    {
        var to = MemoryMarshal.Cast<byte, float>(samples);
        for (int i = 0, at = 0; at < stored.Length; i++, at += 3)
        {
            to[i] = stored[at] | (stored[at + 1] << 8) | ((sbyte)stored[at + 2] << 16);
        }
    }
}
