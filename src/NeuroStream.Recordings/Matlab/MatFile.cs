using System.IO.Compression;
using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Matlab;

/// <summary>MAT files of level 5, which MATLAB's <c>save</c> writes unless it is told <c>-v7.3</c>. They are read whole.</summary>
internal sealed class MatFile
{
    public const int HeaderBytes = 128;

    private const int MaxBytes = 256 << 20;
    private const int MaxElements = 32_000_000;
    private const int MaxDepth = 32;
    private const int ComplexFlag = 0x800;

    // An array in a cell costs about as much memory as this many numbers.
    private const int ElementsOfArray = 8;

    private readonly string _path;
    private long _inflatedBytes, _elements;

    private MatFile(string path) => _path = path;

    private enum MatClass
    {
        Cell = 1,
        Struct = 2,
        Char = 4,
        Sparse = 5,
        Double = 6,
        UInt64 = 15,
        Opaque = 17,
    }

    /// <summary>Whether it has a MAT file's header, of level 5 or 7.3.</summary>
    public static bool Is(string path) => HasHeader(DataFile.Peek(path, HeaderBytes));

    /// <summary>The variables by name, in the file's order.</summary>
    /// <exception cref="InputException">The file is damaged, too large or of another level.</exception>
    public static OrderedDictionary<string, MatValue> Read(string path)
    {
        using var file = new DataFile(path);
        byte[] header = file.ReadBytes(0, Math.Min(HeaderBytes, file.Length));
        if (!HasHeader(header) || header is not ([.., 0, 1, (byte)'I', _] or [.., 1, 0, (byte)'M', _]))
        {
            string kind = HasHeader(header) ? "a MAT file of version 7.3" : "not a MAT file of level 5";
            throw new InputException($"{path} is {kind}; in MATLAB, load it and save it again with -v7.");
        }

        var reader = new MatFile(path);
        try
        {
            return file.Length <= MaxBytes
                ? reader.Variables(new(file.ReadBytes(HeaderBytes, file.Length - HeaderBytes), isBigEndian: header[^1] == 'I'))
                : throw reader.TooLarge();
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{path} is damaged ({error.Message.TrimEnd('.')}); copy it or save it again.", error);
        }
    }

    public static bool HasHeader(byte[] start) =>
        start is { Length: HeaderBytes } and ([.., 0, 1 or 2, (byte)'I', (byte)'M'] or [.., 1 or 2, 0, (byte)'M', (byte)'I']);

    private static MatText Text(int[] dimensions, int[] characters)
    {
        var rows = Enumerable.Range(0, characters.Length == 0 ? 0 : dimensions[0]).Select(_ => new StringBuilder()).ToList();
        foreach (var (index, character) in characters.Index())
        {
            rows[index % rows.Count].Append(character > char.MaxValue && Rune.IsValid(character) ? char.ConvertFromUtf32(character) : $"{(char)character}");
        }

        return new(dimensions, rows.ConvertAll(row => row.ToString()));
    }

    private OrderedDictionary<string, MatValue> Variables(MatElements file)
    {
        OrderedDictionary<string, MatValue> variables = [];
        while (file.BytesLeft > 0)
        {
            var element = file.Next();
            if (element.Type == MatType.Compressed)
            {
                var inflated = file.Within(Inflate(element.Data));
                element = inflated.Next();
                if (inflated.BytesLeft > 0)
                {
                    throw new InvalidDataException("a compressed array is longer than it claims");
                }
            }

            var (name, value) = Matrix(file, element, depth: 0);

            // The array with no name holds the insides of objects.
            if (name.Length > 0)
            {
                variables[name] = value;
            }
        }

        return variables;
    }

    private ReadOnlyMemory<byte> Inflate(ReadOnlyMemory<byte> packed)
    {
        using var source = new ZLibStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress);
        using var inflated = new MemoryStream();
        Span<byte> piece = stackalloc byte[1 << 14];
        for (int count; (count = source.Read(piece)) > 0;)
        {
            _inflatedBytes += count;
            inflated.Write(_inflatedBytes <= MaxBytes ? piece[..count] : throw TooLarge());
        }

        return inflated.GetBuffer().AsMemory(0, (int)inflated.Length);
    }

    private (string Name, MatValue Value) Matrix(MatElements holder, (MatType Type, ReadOnlyMemory<byte> Data) element, int depth)
    {
        if (element.Type != MatType.Matrix || depth > MaxDepth)
        {
            throw new InvalidDataException(depth > MaxDepth ? $"its cells and structs are over {MaxDepth} deep" : "an array is missing");
        }

        Spend(ElementsOfArray);
        if (element.Data.IsEmpty)
        {
            return ("", new MatNumbers([0, 0], []));
        }

        var parts = holder.Within(element.Data);
        int flags = (int)(parts.Numbers(2)[0] % 0x10000);
        var kind = (MatClass)(flags & 0xFF);
        if (kind == MatClass.Opaque)
        {
            // It has no dimensions, and names its type system before its class.
            string variable = parts.Name();
            parts.Next();
            return (variable, new MatUnread([1, 1], parts.Name()));
        }

        int[] dimensions = parts.Integers(most: 64);
        string name = parts.Name();
        long count = dimensions.Aggregate(1L, (product, size) => Math.Min(product * size, int.MaxValue));
        bool isNumeric = kind is >= MatClass.Double and <= MatClass.UInt64;
        return (name, kind switch
        {
            MatClass.Cell => new MatCells(dimensions, Arrays(parts, count, depth)),
            MatClass.Struct => Structs(parts, dimensions, count, depth),
            MatClass.Char => Text(dimensions, count == 0 ? [] : parts.Characters(Spend(count))),
            MatClass.Sparse => new MatUnread(dimensions, "sparse array"),
            _ when !isNumeric => new MatUnread(dimensions, "object"),
            _ when (flags & ComplexFlag) != 0 => new MatUnread(dimensions, "complex array"),
            _ => new MatNumbers(dimensions, count == 0 ? [] : parts.Numbers(Spend(count))),
        });
    }

    private MatValue[] Arrays(MatElements parts, long count, int depth) => count <= parts.BytesLeft / MatElements.TagBytes
        ? [.. Enumerable.Range(0, (int)count).Select(_ => Matrix(parts, parts.Next(), depth + 1).Value)]
        : throw new InvalidDataException("a cell array or struct does not have the size that it claims");

    private MatStructs Structs(MatElements parts, int[] dimensions, long count, int depth)
    {
        int nameBytes = Math.Max(1, parts.Integers(most: 1)[0]);
        var packed = parts.Next().Data;
        int fieldCount = (int)Spend(packed.Length / nameBytes);
        var values = Arrays(parts, count * fieldCount, depth);
        OrderedDictionary<string, MatValue[]> fields = [];
        for (int field = 0; field < fieldCount; field++)
        {
            string name = Encoding.UTF8.GetString(packed.Span.Slice(field * nameBytes, nameBytes)).Split('\0')[0];
            if (!fields.TryAdd(name, [.. Enumerable.Range(0, (int)count).Select(element => values[(element * fieldCount) + field])]))
            {
                throw new InvalidDataException("a struct has two fields of one name");
            }
        }

        return new(dimensions, fields);
    }

    private long Spend(long elements) => (_elements += elements) <= MaxElements ? elements : throw TooLarge();

    private InputException TooLarge() =>
        new($"{_path} is over the limit of {MaxBytes >> 20} MiB or {MaxElements / 1_000_000} million values for a MAT file; save only what is needed.");
}
