using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>One channel of the legacy format: a text header, then records of 1024 big-endian samples.</summary>
/// <param name="Path">The file.</param>
/// <param name="Source">The processor, and from 0.6 its stream, as in 100 or 100_example-data.</param>
/// <param name="Channel">The channel's name, as in CH1 or ADC2.</param>
/// <param name="Start">1, or the number that the files of a later acquisition end in.</param>
/// <param name="SampleRateHz">NaN if the header gives none.</param>
/// <param name="BitVolts">Microvolts a step for an electrode, and volts for another input.</param>
/// <param name="Length">The file's length in bytes.</param>
internal sealed partial record ContinuousFile(string Path, string Source, string Channel, int Start, double SampleRateHz, double BitVolts, long Length)
{
    public const int HeaderBytes = 1024;
    public const int RecordBytes = 2070;
    public const int RecordFrames = 1024;
    public const int SamplesOffset = 12;

    public long RecordCount => (Length - HeaderBytes) / RecordBytes;

    /// <summary>AUX, ADC or SYNC; empty for an electrode.</summary>
    public string Kind => InputKind().Match(Channel).Groups[1].Value.ToUpperInvariant();

    public double? MicrovoltsPerStep(ICollection<string> warnings) =>
        Kind.Length == 0 ? BitVolts : InputScale.MicrovoltsPerStep(Channel, BitVolts, null, warnings);

    public static bool HasHeader(string path) => DataFile.Peek(path, 64).AsSpan().IndexOf("Open Ephys Data Format"u8) >= 0;

    public static long PositionOf(long record) => HeaderBytes + (record * RecordBytes);

    public static bool IsWhole(ReadOnlySpan<byte> record) =>
        BinaryPrimitives.ReadUInt16LittleEndian(record[8..]) == RecordFrames && record.EndsWith((ReadOnlySpan<byte>)[0, 1, 2, 3, 4, 5, 6, 7, 8, 255]);

    public static ContinuousFile Read(string path)
    {
        if (!HasHeader(path) || DataFile.LengthOf(path) < HeaderBytes)
        {
            throw new InputException($"{path} has no Open Ephys header; restore it, or move it aside to read the other channels.");
        }

        string header = Encoding.UTF8.GetString(DataFile.Peek(path, HeaderBytes));
        var fields = Field().Matches(header).DistinctBy(match => match.Groups[1].Value)
            .ToDictionary(match => match.Groups[1].Value, match => match.Groups[2].Value);
        double Number(string key) => MarkerList.Number(fields.GetValueOrDefault(key)) ?? double.NaN;

        string stated = fields.GetValueOrDefault("channel", "");
        var (source, label, start) = SplitName(System.IO.Path.GetFileNameWithoutExtension(path), stated);
        string channel = stated.Length > 0 && IsNumber(label) ? stated : label;
        return new(path, source, channel, start, Number("sampleRate"), Number("bitVolts"), DataFile.LengthOf(path));
    }

    /// <summary>Splits 100_CH1, 106_17 or 100_example-data_CH1, each of which has _2 after it for a later start.</summary>
    private static (string Source, string Channel, int Start) SplitName(string name, string statedChannel)
    {
        string[] parts = name.Split('_');
        bool endsInChannel = name.EndsWith($"_{statedChannel}", StringComparison.Ordinal);
        bool hasStart = parts.Length > 2 && IsNumber(parts[^1])
            && (parts[^2] == statedChannel || (!endsInChannel && parts[^2] is [.., >= '0' and <= '9']));
        int start = hasStart ? int.Parse(parts[^1], CultureInfo.InvariantCulture) : 1;
        name = hasStart ? string.Join('_', parts[..^1]) : name;
        int cut = name.EndsWith($"_{statedChannel}", StringComparison.Ordinal) ? name.Length - statedChannel.Length - 1 : name.LastIndexOf('_');
        return (name[..Math.Max(cut, 0)], name[(cut + 1)..], start);
    }

    private static bool IsNumber(string text) => text.Length is > 0 and < 9 && text.All(char.IsAsciiDigit);

    [GeneratedRegex(@"header\.(\w+)\s*=\s*'?([^;'\n]*)")]
    private static partial Regex Field();

    [GeneratedRegex(@"(AUX|ADC|SYNC)[0-9]*$", RegexOptions.IgnoreCase)]
    private static partial Regex InputKind();
}
