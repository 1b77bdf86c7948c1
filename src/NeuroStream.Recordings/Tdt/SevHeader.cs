using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tdt;

/// <summary>What the name and the first 40 bytes of a SEV file say of the one channel that follows them.</summary>
/// <param name="Path">The file.</param>
/// <param name="Store">The store's name, as in Wav1.</param>
/// <param name="Channel">From 1.</param>
/// <param name="ChannelTotal">The store's channel count, or 0 if the header is blank.</param>
/// <param name="Hour">0, or the number in the -1h, -2h tag of a long recording's later files.</param>
/// <param name="Type">How a sample is stored.</param>
/// <param name="SampleRateHz">The rate.</param>
/// <param name="IsBlank">True for version 0, whose type and rate are assumed.</param>
internal sealed partial record SevHeader(
    string Path, string Store, int Channel, int ChannelTotal, int Hour, StoredType Type, double SampleRateHz, bool IsBlank)
{
    public const int Bytes = 40;
    public const double UsualRateHz = 24414.0625;

    /// <summary>The type that a TDT sample type code stands for, or null.</summary>
    public static StoredType? TypeOf(int code) => code switch
    {
        0 => StoredType.Float32,
        1 => StoredType.Int32,
        2 => StoredType.Int16,
        3 => StoredType.Int8,
        4 => StoredType.Float64,
        5 => StoredType.Int64,
        _ => null,
    };

    public static bool IsSev(string path) =>
        DataFile.Peek(path, Bytes) is { Length: Bytes } header
            && (HasSignature(header) || (header[11] == 0 && Folder.HasEnding(path, ".sev") && NameOf(path).Success));

    public static SevHeader Read(string path)
    {
        using var file = new DataFile(path);
        return Parse(path, file.ReadBytes(0, Bytes));
    }

    /// <exception cref="InputException">The header is not one that TDT writes.</exception>
    public static SevHeader Parse(string path, ReadOnlySpan<byte> header)
    {
        var name = NameOf(path);
        int hour = HourOf(path), version = header[11];
        if (version == 0 && name.Success)
        {
            return new(path, name.Groups[1].Value, NumberIn(name.Groups[2]), 0, hour, StoredType.Float32, UsualRateHz, IsBlank: true);
        }

        var type = TypeOf(header[24] & 7);
        if (!HasSignature(header) || version is 0 or > 3 || type is null || header[25] == 0 || Word(header, 20) != type.Size)
        {
            throw new InputException($"{path} has a damaged SEV header, or one newer than version 3; restore the file or move it aside.");
        }

        // Before version 3 some programs wrote the name backwards, so the file name decides.
        string stated = Encoding.Latin1.GetString(header.Slice(12, 4)).TrimEnd('\0', ' ');
        string store = version < 3 && name.Success ? name.Groups[1].Value : stated;
        return new(path, store, Word(header, 16), Word(header, 18), hour, type, Math.ScaleB(25e6, Word(header, 26) - 12) / header[25], IsBlank: false);
    }

    /// <summary>
    /// A tag after the block's name may be part of that name, as in Rat3-24h. It is an hour only if the folder shows other hours.
    /// </summary>
    private static int HourOf(string path)
    {
        string stem = System.IO.Path.GetFileNameWithoutExtension(path);
        var tag = HourTag().Match(stem);
        int hour = NumberIn(tag.Groups[1]);
        if (!tag.Groups["store"].Success)
        {
            return hour;
        }

        string block = stem[..tag.Index], rest = System.IO.Path.GetFileName(path)[(tag.Index + tag.Length)..];
        bool Exists(string name) => Folder.Find(Folder.Parent(path), name) is not null;
        string[] signs =
        [
            block + rest, $"{block}-{hour - 1}h{rest}", $"{block}-{hour + 1}h{rest}", $"{tag.Groups["store"]}{tag}_log.txt",
        ];
        return !Exists($"{block}{tag}.tsq") && signs.Any(Exists) ? hour : 0;
    }

    private static bool HasSignature(ReadOnlySpan<byte> header) => Ascii.EqualsIgnoreCase(header.Slice(8, 3), "SEV"u8);

    private static int Word(ReadOnlySpan<byte> header, int offset) => BinaryPrimitives.ReadUInt16LittleEndian(header[offset..]);

    private static int NumberIn(Group group) => group.Success ? int.Parse(group.Value, CultureInfo.InvariantCulture) : 0;

    private static Match NameOf(string path) => StoreAndChannel().Match(System.IO.Path.GetFileNameWithoutExtension(path));

    [GeneratedRegex(@"(?:^|_)(.{4}|[^_]+)_ch([0-9]{1,5})(?:-[0-9]{1,5}h)?$", RegexOptions.IgnoreCase | RegexOptions.RightToLeft)]
    private static partial Regex StoreAndChannel();

    [GeneratedRegex(@"-([0-9]{1,5})h(?=$|_(?<store>.{4})_ch|_ch)", RegexOptions.IgnoreCase | RegexOptions.RightToLeft)]
    private static partial Regex HourTag();
}
