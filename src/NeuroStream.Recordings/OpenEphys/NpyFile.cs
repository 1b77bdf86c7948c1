using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>A one-dimensional NumPy array. Its length comes from the file's, since a crash leaves the header's stale.</summary>
internal sealed partial class NpyFile : IDisposable
{
    private const int MaxHeaderBytes = 1 << 16;
    private const int PageBytes = 4096;

    private readonly RecordFile _items;
    private readonly char _kind;

    private NpyFile(string path, long start, char kind, int size)
    {
        _items = new(path, start, size, PageBytes);
        _kind = kind;
    }

    public long Count => _items.Count;

    /// <summary>Opens the first of the named files that holds numbers or text of a wanted kind (NumPy's i, u, f, S, U); null if none does.</summary>
    public static NpyFile? Open(string folder, string kinds, ICollection<string> warnings, params string[] names)
    {
        foreach (string path in names.Select(name => Folder.Resolve(folder, name)).Where(File.Exists))
        {
            if (ReadHeader(DataFile.Peek(path, MaxHeaderBytes)) is not var (start, kind, size))
            {
                warnings.Add($"Ignoring {Path.GetFileName(folder)}/{Path.GetFileName(path)}, whose header is damaged.");
            }
            else if (kinds.Contains(kind))
            {
                return new(path, start, kind, size);
            }
        }

        return null;
    }

    public long Integer(long index)
    {
        var item = _items[index];
        return (item.Length, _kind) switch
        {
            (1, 'u') => item[0],
            (1, _) => (sbyte)item[0],
            (2, 'u') => item.At<ushort>(0),
            (2, _) => item.At<short>(0),
            (4, 'u') => item.At<uint>(0),
            (4, _) => item.At<int>(0),
            _ => item.At<long>(0),
        };
    }

    public double Real(long index) =>
        _items[index] is { Length: sizeof(float) } single ? single.At<float>(0) : _items[index].At<double>(0);

    public double Number(long index) => _kind == 'f' ? Real(index) : Integer(index);

    public string Text(long index) =>
        (_kind == 'U' ? Encoding.UTF32 : Encoding.UTF8).GetString(_items[index]).Split('\0', 2)[0];

    public void Dispose() => _items.Dispose();

    private static (long Start, char Kind, int Size)? ReadHeader(byte[] bytes)
    {
        if (bytes.Length < 12 || bytes[0] != 0x93 || !bytes.AsSpan(1).StartsWith("NUMPY"u8))
        {
            return null;
        }

        long start = bytes[6] == 1 ? 10 + BitConverter.ToUInt16(bytes, 8) : 12L + BitConverter.ToUInt32(bytes, 8);
        if (start > bytes.Length || Type().Match(Encoding.Latin1.GetString(bytes, 0, (int)start)) is not { Success: true } type)
        {
            return null;
        }

        char kind = type.Groups[1].Value[0];
        return (start, kind, int.Parse(type.Groups[1].ValueSpan[1..], CultureInfo.InvariantCulture) * (kind == 'U' ? 4 : 1));
    }

    [GeneratedRegex(@"'descr'\s*:\s*'[<|=]?([iu][1248]|f[48]|[SU][1-9][0-9]{0,4})'")]
    private static partial Regex Type();
}
