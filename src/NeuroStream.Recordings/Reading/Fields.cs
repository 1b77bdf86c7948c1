using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace NeuroStream.Recordings;

/// <summary>Reads the fields of a binary header or record.</summary>
internal static class Fields
{
    public static T At<T>(this ReadOnlySpan<byte> bytes, int offset)
        where T : unmanaged => MemoryMarshal.Read<T>(bytes[offset..]);

    /// <summary>Text up to its first zero, in UTF-8 or else Latin-1, without the spaces that pad it.</summary>
    public static string Text(this ReadOnlySpan<byte> bytes, int offset, int length)
    {
        var text = bytes.Slice(offset, length);
        text = text.IndexOf((byte)0) is >= 0 and int end ? text[..end] : text;
        return (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text).Trim();
    }
}
