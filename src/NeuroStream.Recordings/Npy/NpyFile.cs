using System.Text;
using System.Text.RegularExpressions;

namespace NeuroStream.Recordings;

/// <summary>A one-dimensional NumPy array. Its length comes from the file's, since a crash leaves the header's stale.</summary>
internal sealed partial class NpyFile : IDisposable
{
    public const int MaxHeaderBytes = 1 << 16;

    private const int PageBytes = 4096;

    private readonly RecordFile _items;
    private readonly NpyType _type;

    private NpyFile(string path, long start, NpyType type)
    {
        _items = new(path, start, type.Bytes, PageBytes);
        _type = type;
    }

    public long Count => _items.Count;

    /// <summary>Opens the first of the named files that holds numbers or text of a wanted kind (NumPy's i, u, f, S, U); null if none does.</summary>
    public static NpyFile? Open(string folder, string kinds, ICollection<string> warnings, params string[] names)
    {
        foreach (string path in names.Select(name => Folder.Resolve(folder, name)).Where(File.Exists))
        {
            if (ReadHeader(DataFile.Peek(path, MaxHeaderBytes)) is not var (start, header) || PlainType(header) is not { } type)
            {
                warnings.Add($"Ignoring {Path.GetFileName(folder)}/{Path.GetFileName(path)}, whose header is damaged.");
            }
            else if (kinds.Contains(type.Kind))
            {
                return new(path, start, type);
            }
        }

        return null;
    }

    public long Integer(long index) => _type.Integer(_items[index]);

    public double Real(long index) => NpyType.Real(_items[index]);

    public double Number(long index) => _type.Kind == 'f' ? Real(index) : Integer(index);

    public string Text(long index) => _type.Text(_items[index]);

    public void Dispose() => _items.Dispose();

    /// <summary>Where the items start, and the Python dictionary that describes them; null if these bytes begin no array.</summary>
    public static (long Start, string Header)? ReadHeader(byte[] bytes)
    {
        if (bytes.Length < 12 || !HasMagic(bytes))
        {
            return null;
        }

        long start = bytes[6] == 1 ? 10 + BitConverter.ToUInt16(bytes, 8) : 12L + BitConverter.ToUInt32(bytes, 8);
        return start > bytes.Length ? null : (start, (bytes[6] < 3 ? Encoding.Latin1 : Encoding.UTF8).GetString(bytes, 0, (int)start));
    }

    public static bool HasMagic(ReadOnlySpan<byte> bytes) => bytes is [0x93, .. var rest] && rest.StartsWith("NUMPY"u8);

    /// <summary>Null for an array of records, or of a type that is not read.</summary>
    public static NpyType? PlainType(string header) => NpyType.Parse(Description().Match(header).Groups[1].Value);

    [GeneratedRegex(@"'descr'\s*:\s*'([^']*)'")]
    private static partial Regex Description();
}
