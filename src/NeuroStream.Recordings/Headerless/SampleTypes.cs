using System.Runtime.InteropServices;

namespace NeuroStream.Recordings.Headerless;

/// <summary>The types of a flat file's samples, by the names that NumPy gives them.</summary>
internal static class SampleTypes
{
    public const string Names = "int16, uint16, int32, uint32, float32, float64, int8 or uint8";

    private const int ProbedBytes = 1 << 16;
    private const int LeastWords = 64;

    /// <summary>The plain name and the type; null for a type that is not read.</summary>
    public static (string Name, StoredType Type)? Parse(string name) =>
        name.Trim().Split('.')[^1].TrimStart('<', '=', '|').ToLowerInvariant() switch
        {
            "int16" or "i2" or "short" => ("int16", StoredType.Int16),
            ">i2" => ("big-endian int16", StoredType.Int16BigEndian),
            "uint16" or "u2" => ("uint16", StoredType.UInt16),
            "int32" or "i4" => ("int32", StoredType.Int32),
            "uint32" or "u4" => ("uint32", StoredType.UInt32),
            "float32" or "f4" or "single" => ("float32", StoredType.Float32),
            "float64" or "f8" or "double" => ("float64", StoredType.Float64),
            "int8" or "i1" => ("int8", StoredType.Int8),
            "uint8" or "u1" => ("uint8", StoredType.UInt8),
            _ => null,
        };

    /// <summary>The type that a file's first bytes have by the look of them, if that is not int16.</summary>
    public static string? Suspect(string path, long headerBytes)
    {
        byte[] bytes = DataFile.Peek(path, ProbedBytes, headerBytes);
        int words = Count((_, _) => true);
        if (words < LeastWords)
        {
            return null;
        }

        double Share(Func<short, short, bool> holds) => (double)Count(holds) / words;

        int Count(Func<short, short, bool> holds)
        {
            int count = 0;
            foreach (int word in MemoryMarshal.Cast<byte, int>(bytes))
            {
                count += word != 0 && holds((short)word, (short)(word >> 16)) ? 1 : 0;
            }

            return count;
        }

        // The upper half of a float holds its exponent, which for any signal is from 2^-32 to 2^24.
        static bool IsExponent(short half) => ((half >> 7) & 0xFF) - 127 is >= -32 and <= 24;
        if (Share((_, high) => IsExponent(high)) > 0.99 && Share((low, _) => IsExponent(low)) < 0.6
            && Share((_, high) => high < 0) is > 0.02 and < 0.98)
        {
            return "float32";
        }

        if (Share((low, high) => high == low >> 15) > 0.99 && Share((low, _) => low is not (0 or -1)) > 0.5)
        {
            return "int32";
        }

        // Unsigned samples about their middle fall at both ends of the signed range.
        bool isAtEnds = Share((low, high) => Math.Abs((int)low) > 24576 && Math.Abs((int)high) > 24576) > 0.9;
        return isAtEnds && Share((low, _) => low is short.MinValue or short.MaxValue) < 0.5 ? "uint16" : null;
    }
}
