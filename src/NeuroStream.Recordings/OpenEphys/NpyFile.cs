using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>A one-dimensional NumPy array. Its length comes from the file's, since a crash leaves the header's stale.</summary>
internal sealed partial class NpyFile : IDisposable
{
    private const int MaxHeaderBytes = 1 << 16;

    private readonly DataFile _file;
    private readonly long _start;
    private readonly char _kind;
    private readonly byte[] _item;

    private NpyFile(string path, long start, char kind, int size)
    {
        (_file, _start, _kind, _item) = (new(path), start, kind, new byte[size]);
        Count = (_file.Length - start) / size;
    }

    public long Count { get; }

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

    public long Integer(long index) => (Item(index).Length, _kind) switch
    {
        (1, 'u') => _item[0],
        (1, _) => (sbyte)_item[0],
        (2, 'u') => BitConverter.ToUInt16(_item),
        (2, _) => BitConverter.ToInt16(_item),
        (4, 'u') => BitConverter.ToUInt32(_item),
        (4, _) => BitConverter.ToInt32(_item),
        _ => BitConverter.ToInt64(_item),
    };

    public double Real(long index) => Item(index).Length == sizeof(float) ? BitConverter.ToSingle(_item) : BitConverter.ToDouble(_item);

    public double Number(long index) => _kind == 'f' ? Real(index) : Integer(index);

    public string Text(long index) => (_kind == 'U' ? Encoding.UTF32 : Encoding.UTF8).GetString(Item(index)).Split('\0', 2)[0];

    public void Dispose() => _file.Dispose();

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

    private byte[] Item(long index)
    {
        _file.Read(_start + (index * _item.Length), _item);
        return _item;
    }
}
