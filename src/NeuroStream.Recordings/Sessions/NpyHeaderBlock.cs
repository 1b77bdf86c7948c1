using System.Text;

namespace NeuroStream.Recordings.Sessions;

/// <summary>The header of a one-dimensional NumPy array, of a fixed length so that it can be rewritten as the array grows.</summary>
internal static class NpyHeaderBlock
{
    public const int Length = 128;
    public const string Int64 = "<i8";
    public const string Float64 = "<f8";

    private const int PrefixLength = 10;

    public static byte[] Of(string type, long count)
    {
        string description = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({count},), }}".PadRight(Length - PrefixLength - 1) + "\n";
        return [0x93, .. "NUMPY"u8, 1, 0, Length - PrefixLength, 0, .. Encoding.ASCII.GetBytes(description)];
    }
}
