using System.Buffers.Binary;
using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Abr;

/// <summary>
/// TDT BioSigRZ's averaged records. A table of positions leads to groups, one for each run; each names up to ten stimulus
/// variables and is followed by its records, in volts. Everything is little-endian and packed.
/// </summary>
internal sealed class ArfFile(Stream stream, string path)
{
    private const int MostGroups = 200, GroupPositionsAt = 6, FileHeaderBytes = 8810;
    private const int GroupBytes = 626, RecordCountAt = 4, SubjectAt = 6, ReferenceAt = 22, LabelBytes = 16;
    private const int Variables = 10, NamesAt = 320, NameBytes = 15, UnitsAt = 470, UnitBytes = 5;
    private const int RecordBytes = 462, ChannelAt = 16, KindAt = 17, PointsAt = 18, DelayAt = 20, PeriodAt = 28, ValuesAt = 62;

    private readonly List<(int Group, string Label, int Channel, AbrRecord Record)> _records = [];
    private (int Points, double PeriodUs, double DelayMs)? _timing;

    /// <summary>There is no signature, but the first group follows the table of positions.</summary>
    public static bool Recognises(byte[] head, string path) =>
        (Path.GetExtension(path).Equals(".arf", StringComparison.OrdinalIgnoreCase) && head is not [0x89, (byte)'H', (byte)'D', (byte)'F', ..])
        || (head.Length >= 10 && Short(head, 0) is 0 or 1 && Short(head, 2) is > 0 and <= MostGroups
            && BinaryPrimitives.ReadInt32LittleEndian(head.AsSpan(GroupPositionsAt)) - FileHeaderBytes is >= 0 and < 8);

    public static AbrFile Read(Stream stream, string path) => new ArfFile(stream, path).Read();

    private static int Short(byte[] bytes, int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(at));

    /// <summary>By way of its shortest decimal, so that 40.96 stays 40.96.</summary>
    private static double Number(byte[] bytes, int at) =>
        BinaryPrimitives.ReadSingleLittleEndian(bytes.AsSpan(at)) is var value && Math.Abs(value) < 1e20 ? (double)(decimal)value : double.NaN;

    private static string Text(byte[] bytes, int at, int length) => Encoding.Latin1.GetString(bytes, at, length).Split('\0')[0].Trim();

    private AbrFile Read()
    {
        stream.Position = 0;
        byte[] header = Next(FileHeaderBytes);
        int groups = Short(header, 2) is <= MostGroups and var count ? count : throw Damaged($"it claims {Short(header, 2)} groups");
        for (int group = 0; group < groups; group++)
        {
            int position = BinaryPrimitives.ReadInt32LittleEndian(header.AsSpan(GroupPositionsAt + (4 * group)));
            stream.Position = position >= FileHeaderBytes ? position : throw Damaged($"group {group + 1} has no position");
            ReadGroup(group);
        }

        if (_timing is not var (_, periodUs, delayMs))
        {
            throw new InputException($"{path}: this BioSigRZ file holds no records; check the path.");
        }

        StreamInfo.CheckLimits(path, 1, 1e6 / periodUs);
        return new([.. Named()], 1e6 / periodUs, delayMs);
    }

    private void ReadGroup(int group)
    {
        byte[] header = Next(GroupBytes);
        string[] names = [.. Enumerable.Range(0, Variables).Select(i => Text(header, NamesAt + (i * NameBytes), NameBytes))];
        int Find(string start) => Array.FindIndex(names, name => name.StartsWith(start, StringComparison.OrdinalIgnoreCase));
        int level = Find("lev"), frequency = Find("freq");
        double toHz = frequency >= 0 && ColumnName.Fold(Text(header, UnitsAt + (frequency * UnitBytes), UnitBytes)) == "khz" ? 1000 : 1;
        string label = $"{Text(header, SubjectAt, LabelBytes)} {Text(header, ReferenceAt, LabelBytes)}".Trim();
        for (int index = 0; index < Short(header, RecordCountAt); index++)
        {
            byte[] record = Next(RecordBytes);
            var timing = (Points: Short(record, PointsAt), PeriodUs: Number(record, PeriodAt), DelayMs: Number(record, DelayAt));
            if (timing is not { Points: > 1, PeriodUs: > 0.1 and < 1e5, DelayMs: > -1e4 and < 1e4 })
            {
                throw Damaged($"record {index + 1} of group {group + 1} has an impossible length or sample period");
            }

            if (record[KindAt] != 0 || level < 0)
            {
                throw new InputException(record[KindAt] != 0
                    ? $"{path}: its records are spectra, as of otoacoustic emissions; give a file of brainstem responses."
                    : $"{path}: no stimulus variable is called Level; they are {string.Join(", ", names.Where(name => name.Length > 0))}. "
                        + "Export a CSV file and use --column.");
            }

            if ((_timing ??= timing) != timing || (long)_records.Count * timing.Points > AbrFile.MostValues)
            {
                throw new InputException($"{path}: its records differ in length or timing, or are too many; export each group to a file of its own.");
            }

            byte[] values = Next(4 * timing.Points);
            double[] microvolts =
                [.. Enumerable.Range(0, timing.Points).Select(i => 1e6 * BinaryPrimitives.ReadSingleLittleEndian(values.AsSpan(4 * i)))];
            double? hz = frequency >= 0 && toHz * Number(record, ValuesAt + (4 * frequency)) is > 0 and var stated ? stated : null;
            _records.Add((group, label, record[ChannelAt], new("", hz, Number(record, ValuesAt + (4 * level)), microvolts)));
        }
    }

    /// <summary>Groups are never pooled: the label often stays the same while the ear, the day or the treatment changes.</summary>
    private IEnumerable<AbrRecord> Named()
    {
        bool hasGroups = _records.DistinctBy(one => one.Group).Count() > 1, hasChannels = _records.DistinctBy(one => one.Channel).Count() > 1;
        foreach (var (group, label, channel, record) in _records)
        {
            string?[] parts = [hasGroups ? $"group {group + 1} {label}".Trim() : null, hasChannels ? $"channel {channel}" : null];
            yield return record with { Series = string.Join(", ", parts.OfType<string>()) };
        }
    }

    private byte[] Next(int count)
    {
        byte[] bytes = count <= stream.Length - stream.Position ? new byte[count] : throw Damaged("it ends too soon");
        stream.ReadExactly(bytes);
        return bytes;
    }

    private InputException Damaged(string cause) =>
        new($"{path}: this is no whole BioSigRZ file, as {cause}; copy it again, or export a file of the older BioSigRP as CSV.");
}
