using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace NeuroStream.Recordings;

/// <summary>The type of a NumPy array's items. <paramref name="Kind"/> is NumPy's b, i, u, f, S or U.</summary>
internal readonly partial record struct NpyType(char Kind, int Bytes)
{
    /// <summary>Null for any other type, and for a big-endian one.</summary>
    public static NpyType? Parse(string description)
    {
        if (Known().Match(description) is not { Success: true } match)
        {
            return null;
        }

        char kind = match.Groups[1].Value[0];
        return new(kind, int.Parse(match.Groups[1].ValueSpan[1..], CultureInfo.InvariantCulture) * (kind == 'U' ? 4 : 1));
    }

    public static double Real(ReadOnlySpan<byte> item) => item.Length == sizeof(float) ? item.At<float>(0) : item.At<double>(0);

    public long Integer(ReadOnlySpan<byte> item) => (item.Length, Kind) switch
    {
        (1, 'u') => item[0],
        (1, _) => (sbyte)item[0],
        (2, 'u') => item.At<ushort>(0),
        (2, _) => item.At<short>(0),
        (4, 'u') => item.At<uint>(0),
        (4, _) => item.At<int>(0),
        _ => item.At<long>(0),
    };

    public string Text(ReadOnlySpan<byte> item) => (Kind == 'U' ? Encoding.UTF32 : Encoding.UTF8).GetString(item).Split('\0', 2)[0];

    [GeneratedRegex(@"\A[<|=]?(b1|[iu][1248]|f[48]|[SU][1-9][0-9]{0,4})\z")]
    private static partial Regex Known();
}
