using System.Text;
using System.Text.RegularExpressions;

namespace NeuroStream.Recordings;

/// <summary>The header of a NumPy array, of a fixed length so that it can be rewritten as the array grows.</summary>
internal static partial class NpyHeaderBlock
{
    public const int Length = 128;
    public const string Int64 = "<i8";
    public const string Float64 = "<f8";

    private const int PrefixLength = 10;

    public static byte[] Of(string type, long count, params int[] rowShape)
    {
        string shape = $"{count},{string.Join(',', rowShape)}";
        string description = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}".PadRight(Length - PrefixLength - 1) + "\n";
        return [0x93, .. "NUMPY"u8, 1, 0, Length - PrefixLength, 0, .. Encoding.ASCII.GetBytes(description)];
    }

    /// <summary>The count that such a header gives, or null if it is none.</summary>
    public static long? CountOf(ReadOnlySpan<byte> header) =>
        long.TryParse(Shape().Match(Encoding.ASCII.GetString(header)).Groups[1].ValueSpan, out long count) ? count : null;

    [GeneratedRegex(@"'shape': \((\d+),\)")]
    private static partial Regex Shape();
}
