using System.Buffers.Binary;
using System.Text;

namespace NeuroStream.Recordings.Matlab;

internal enum MatType
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf8 = 16,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>Steps through a run of tagged elements. Anything malformed is an <see cref="InvalidDataException"/>.</summary>
internal sealed class MatElements(ReadOnlyMemory<byte> bytes, bool isBigEndian)
{
    public const int TagBytes = 8;

    private ReadOnlyMemory<byte> _rest = bytes;

    public int BytesLeft => _rest.Length;

    public MatElements Within(ReadOnlyMemory<byte> data) => new(data, isBigEndian);

    public (MatType Type, ReadOnlyMemory<byte> Data) Next()
    {
        if (_rest.Length < TagBytes)
        {
            throw new InvalidDataException("it ends early");
        }

        // Up to four bytes may be packed into the tag itself, with their count in the type's upper half.
        uint first = (uint)Bits(_rest.Span[..4]);
        bool isPacked = first > ushort.MaxValue;
        long length = isPacked ? first >> 16 : (long)Bits(_rest.Span[4..TagBytes]);
        int start = isPacked ? 4 : TagBytes;
        if (length > (isPacked ? 4 : _rest.Length - start))
        {
            throw new InvalidDataException("it ends early");
        }

        var type = (MatType)(first & ushort.MaxValue);
        var data = _rest.Slice(start, (int)length);
        long end = type == MatType.Compressed ? start + length : (start + length + 7) / 8 * 8;
        _rest = _rest[(int)Math.Min(end, _rest.Length)..];
        return (type, data);
    }

    /// <summary>MATLAB stores numbers in the narrowest type that holds them, whatever their class.</summary>
    /// <param name="count">How many there must be. It is checked before anything is allocated.</param>
    public double[] Numbers(long count) => Decode(Next(), count, count);

    public int[] Integers(int most) => Array.ConvertAll(
        Decode(Next(), 1, most), value => value is >= 0 and <= int.MaxValue ? (int)value : throw new InvalidDataException("a size is not valid"));

    public string Name() => Encoding.UTF8.GetString(Next().Data.Span);

    /// <summary>A char array's elements, each a UTF-16 unit or a whole code point, as the writer counted them.</summary>
    public int[] Characters(long count)
    {
        var element = Next();
        if (element.Data.IsEmpty)
        {
            // MATLAB has been known to store blank text so.
            return [.. Enumerable.Repeat((int)' ', (int)count)];
        }

        if (element.Type != MatType.Utf8)
        {
            return Array.ConvertAll(Decode(element, count, count), value => (int)value);
        }

        string text = Encoding.UTF8.GetString(element.Data.Span);
        int[] characters = text.Length == count ? [.. text.Select(unit => (int)unit)] : [.. text.EnumerateRunes().Select(rune => rune.Value)];
        return characters.Length == count ? characters : throw new InvalidDataException("a text does not have the length that it claims");
    }

    private double[] Decode((MatType Type, ReadOnlyMemory<byte> Data) element, long least, long most)
    {
        int size = element.Type switch
        {
            MatType.Int8 or MatType.UInt8 => 1,
            MatType.Int16 or MatType.UInt16 or MatType.Utf16 => 2,
            MatType.Int32 or MatType.UInt32 or MatType.Single or MatType.Utf32 => 4,
            MatType.Int64 or MatType.UInt64 or MatType.Double => 8,
            _ => throw new InvalidDataException($"an element of type {(int)element.Type} stands where numbers should"),
        };
        var (count, spare) = Math.DivRem(element.Data.Length, size);
        if (spare != 0 || count < least || count > most)
        {
            throw new InvalidDataException("an array does not have the size that it claims");
        }

        double[] values = new double[count];
        for (int i = 0; i < count; i++)
        {
            ulong bits = Bits(element.Data.Span.Slice(i * size, size));
            values[i] = element.Type switch
            {
                MatType.Int8 => (sbyte)bits,
                MatType.Int16 => (short)bits,
                MatType.Int32 => (int)bits,
                MatType.Int64 => (long)bits,
                MatType.Single => BitConverter.UInt32BitsToSingle((uint)bits),
                MatType.Double => BitConverter.UInt64BitsToDouble(bits),
                _ => (double)bits,
            };
        }

        return values;
    }

    private ulong Bits(ReadOnlySpan<byte> stored)
    {
        Span<byte> word = stackalloc byte[8];
        stored.CopyTo(isBigEndian ? word[^stored.Length..] : word);
        return isBigEndian ? BinaryPrimitives.ReadUInt64BigEndian(word) : BinaryPrimitives.ReadUInt64LittleEndian(word);
    }
}
