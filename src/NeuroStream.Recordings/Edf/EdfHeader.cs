using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Edf;

/// <summary>One signal of an EDF or BDF file.</summary>
/// <param name="Label">Its name.</param>
/// <param name="Unit">As the file spells it.</param>
/// <param name="Step">In that unit; null if the ranges give none.</param>
/// <param name="Zero">The stored value of 0.</param>
/// <param name="Offset">Its first byte within a record.</param>
/// <param name="Samples">Its samples in a record.</param>
internal sealed partial record EdfSignal(string Label, string Unit, double? Step, double Zero, long Offset, int Samples)
{
    public bool IsAnnotations => Label is "EDF Annotations" or "BDF Annotations";

    /// <summary>A channel of trigger codes, such as BioSemi's Status.</summary>
    public bool IsTrigger =>
        TriggerLabel().IsMatch(Label) && (Label == "Status" || Units.Microvolts(Unit) is null || Step is 1);

    public bool IsElectrode =>
        !IsTrigger && (Unit.Length == 0 || Units.Microvolts(Unit) is not null) && !InputLabel().IsMatch(Label);

    [GeneratedRegex("^(status|trig(ger)?s?|sti ?0*14|events?|markers?|mkr)[ _]?[0-9]*$", RegexOptions.IgnoreCase)]
    private static partial Regex TriggerLabel();

    // Erg1 and Erg2 are BioSemi's sensor inputs, which often carry the stimulus.
    [GeneratedRegex("^(Erg[12]$|(?i:trig|status))")]
    private static partial Regex InputLabel();
}

/// <summary>The text header of an EDF or BDF file, with or without the + extensions.</summary>
internal sealed class EdfHeader
{
    private const int BasicBytes = 256;

    private readonly byte[] _text;
    private readonly int _count;

    public EdfHeader(string path)
    {
        Path = path;
        using var file = new DataFile(path);
        _text = file.ReadBytes(0, BasicBytes);
        _count = (int)Whole(252, 4, "count of signals", 1, 9999);
        Bytes = BasicBytes * (_count + 1);
        if (Number(184, 8) != Bytes)
        {
            throw Damaged($"length for its {_count} signals");
        }

        _text = file.ReadBytes(0, Bytes);
        IsBdf = _text[0] == 0xFF;
        HasPauses = Fields.Text(_text, 192, 5) is "EDF+D" or "BDF+D";
        StatedRecords = Whole(236, 8, "count of records", -1, 99_999_999);
        RecordS = Number(244, 8) is >= 0 and < 1e8 and var seconds ? seconds : throw Damaged("length of a record");
        Signals = new EdfSignal[_count];
        for (int i = 0; i < _count; i++)
        {
            Signals[i] = Signal(i, RecordBytes);
            RecordBytes += (long)Signals[i].Samples * Type.Size;
        }

        DataBytes = file.Length - Bytes;
    }

    public string Path { get; }

    public bool IsBdf { get; }

    /// <summary>True when records need not follow one another, and each gives its own time.</summary>
    public bool HasPauses { get; }

    public int Bytes { get; }

    /// <summary>-1 until the recording is closed.</summary>
    public long StatedRecords { get; }

    public double RecordS { get; }

    public long RecordBytes { get; }

    public long DataBytes { get; }

    public long RecordCount => DataBytes / RecordBytes;

    public EdfSignal[] Signals { get; }

    public StoredType Type => IsBdf ? StoredType.Int24 : StoredType.Int16;

    /// <summary>EDF has no signature but a 0, so the header's length must be a number too.</summary>
    public static bool IsIn(string path) => DataFile.Peek(path, BasicBytes) is { Length: BasicBytes } start
        && ((start[0] == 0xFF && start.AsSpan(1).StartsWith("BIOSEMI"u8))
            || (start.AsSpan().StartsWith("0       "u8) && MarkerList.Number(Fields.Text(start, 184, 8)) % BasicBytes == 0));

    /// <summary>Rounded to drop the residue of a division such as 50 by 0.1.</summary>
    public double RateOf(EdfSignal signal) => Math.Round(signal.Samples / RecordS, 8);

    public long PositionOf(EdfSignal signal, long record) => Bytes + (record * RecordBytes) + signal.Offset;

    public RunsReader OpenReader(EdfSignal[] signals) => new(Path, Type, signals.Length, RecordCount * signals[0].Samples, (channel, frame) =>
    {
        var (record, within) = Math.DivRem(frame, signals[channel].Samples);
        return (PositionOf(signals[channel], record) + (within * Type.Size), signals[channel].Samples - within);
    });

    /// <summary>Each field is listed for all the signals before the next field begins.</summary>
    private EdfSignal Signal(int index, long offset)
    {
        int Place(int bytesBefore, int length) => BasicBytes + (_count * bytesBefore) + (index * length);
        string label = Fields.Text(_text, Place(0, 16), 16) is { Length: > 0 } text ? text : $"CH{index + 1}";
        double? least = Number(Place(104, 8), 8), most = Number(Place(112, 8), 8);
        double? leastStored = Number(Place(120, 8), 8), mostStored = Number(Place(128, 8), 8);
        double? step = (most - least) / (mostStored - leastStored) is { } ratio && double.IsNormal(ratio) ? ratio : null;
        int samples = (int)Whole(Place(216, 8), 8, $"count of samples for {label}", 1, 99_999_999);
        return new(label, Fields.Text(_text, Place(96, 8), 8), step, (leastStored - (least / step)) ?? 0, offset, samples);
    }

    // The format forbids a decimal comma, and some programs write one.
    private double? Number(int offset, int length) => MarkerList.Number(Fields.Text(_text, offset, length).Replace(',', '.'));

    private long Whole(int offset, int length, string what, long least, long most) =>
        Number(offset, length) is { } value && double.IsInteger(value) && value >= least && value <= most
            ? (long)value
            : throw Damaged(what);

    private InputException Damaged(string what) =>
        new($"{Path} has no usable {what} in its header; it is damaged, so copy it again.");
}
