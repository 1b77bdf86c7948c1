using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace NeuroStream.Devices.Lsl;

/// <summary>How a stream stores a value, and so how its samples are laid out in version 1.10 of the protocol.</summary>
/// <param name="Name">As a stream's description spells it.</param>
/// <param name="ValueBytes">0 for text, whose values each say their length.</param>
/// <param name="PatternBase">Where the values of the test samples begin.</param>
internal sealed record LslFormat(string Name, int ValueBytes, long PatternBase)
{
    /// <summary>A sample begins with one of these. Without a stamp of its own, it comes one period after the last.</summary>
    public const byte UnstampedTag = 1, StampedTag = 2;

    public const int StampedHeaderBytes = 1 + sizeof(double);

    private const int MaxTextSampleBytes = 1 << 20;

    public static LslFormat Float32 { get; } = new("float32", 4, 0);

    public static LslFormat Double64 { get; } = new("double64", 8, 16_777_217);

    public static LslFormat Int8 { get; } = new("int8", 1, 1);

    public static LslFormat Int16 { get; } = new("int16", 2, 257);

    public static LslFormat Int32 { get; } = new("int32", 4, 65_537);

    public static LslFormat Int64 { get; } = new("int64", 8, 2_147_483_649);

    public static LslFormat Text { get; } = new("string", 0, 10);

    public bool IsText => ValueBytes == 0;

    public bool IsFloat => this == Float32 || this == Double64;

    public static LslFormat? Named(string name) => Array.Find([Float32, Double64, Int8, Int16, Int32, Int64, Text], format => format.Name == name);

    /// <summary>The two samples with which every feed begins, so that an inlet can see that it reads the format rightly.</summary>
    public byte[] TestSamples(int channelCount)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (int offset in (int[])[4, 2])
        {
            writer.Write(StampedTag);
            writer.Write(123_456.789);
            for (int channel = 0; channel < channelCount; channel++)
            {
                long value = channel + PatternBase + (IsText ? 0 : offset);
                value = IsText || IsFloat ? value : value % (long.MaxValue >> (64 - (8 * ValueBytes)));
                writer.Write(Encode(channel % 2 == 0 ? value : -value));
            }
        }

        return bytes.ToArray();
    }

    /// <summary>The length of the values of one sample at the start of the bytes, or null if more must come to tell.</summary>
    public int? Measure(ReadOnlySpan<byte> bytes, int channelCount)
    {
        int length = ValueBytes * channelCount;
        for (int channel = 0; IsText && channel < channelCount; channel++)
        {
            if (TextAt(bytes, length) is not { } text)
            {
                return null;
            }

            length = text.End.Value;
        }

        return length <= bytes.Length ? length : null;
    }

    /// <summary>A sample's values as people would write them.</summary>
    public string[] Texts(ReadOnlySpan<byte> values, int channelCount)
    {
        string[] texts = new string[channelCount];
        for (int channel = 0, at = 0; channel < channelCount; channel++)
        {
            var range = IsText ? TextAt(values, at)!.Value : at..(at + ValueBytes);
            var value = values[range];
            texts[channel] = this switch
            {
                { IsText: true } => LslStream.Decode(value),
                { IsFloat: false } => Whole(value).ToString(CultureInfo.InvariantCulture),
                { ValueBytes: 4 } => MemoryMarshal.Read<float>(value).ToString(CultureInfo.InvariantCulture),
                _ => MemoryMarshal.Read<double>(value).ToString(CultureInfo.InvariantCulture),
            };
            at = range.End.Value;
        }

        return texts;
    }

    /// <summary>For the formats that a stream of ours cannot hold as they are.</summary>
    public void ToFloats(ReadOnlySpan<byte> values, Span<float> floats)
    {
        bool isDouble = this == Double64;
        for (int channel = 0; channel < floats.Length; channel++)
        {
            var value = values.Slice(channel * ValueBytes, ValueBytes);
            floats[channel] = isDouble ? (float)MemoryMarshal.Read<double>(value) : Whole(value);
        }
    }

    private static long Whole(ReadOnlySpan<byte> value) => value.Length switch
    {
        1 => (sbyte)value[0],
        2 => BinaryPrimitives.ReadInt16LittleEndian(value),
        4 => BinaryPrimitives.ReadInt32LittleEndian(value),
        _ => BinaryPrimitives.ReadInt64LittleEndian(value),
    };

    /// <summary>A text is the width of its length, its length, and its bytes.</summary>
    private static Range? TextAt(ReadOnlySpan<byte> bytes, int at)
    {
        if (at >= bytes.Length)
        {
            return null;
        }

        int width = bytes[at] is 1 or 2 or 4 or 8 ? bytes[at] : throw new IOException("the stream sent a damaged sample");
        int start = at + 1 + width;
        if (start > bytes.Length)
        {
            return null;
        }

        ulong length = (ulong)Whole(bytes[(at + 1)..start]) & (ulong.MaxValue >> (64 - (8 * width)));
        return length <= MaxTextSampleBytes && start + (int)length <= MaxTextSampleBytes
            ? start..(start + (int)length)
            : throw new IOException($"the stream sent a sample above the limit of {MaxTextSampleBytes >> 20} MiB");
    }

    private byte[] Encode(long value)
    {
        byte[] digits = Encoding.ASCII.GetBytes(value.ToString(CultureInfo.InvariantCulture));
        return this switch
        {
            { IsText: true } => [1, (byte)digits.Length, .. digits],
            { IsFloat: false } => BitConverter.GetBytes(value)[..ValueBytes],
            { ValueBytes: 4 } => BitConverter.GetBytes((float)value),
            _ => BitConverter.GetBytes((double)value),
        };
    }
}
