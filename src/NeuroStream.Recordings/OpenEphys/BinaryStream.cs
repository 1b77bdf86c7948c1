using System.Globalization;
using System.Text.RegularExpressions;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>One continuous stream of one recording.</summary>
internal sealed record BinaryStream(string RecordingFolder, BinaryStructure Structure, BinaryEntry Entry)
{
    public const string DataName = "continuous.dat";

    public string Folder => Recordings.Folder.Resolve(RecordingFolder, $"continuous/{Entry.FolderName}");

    public string DataPath => Recordings.Folder.Resolve(Folder, DataName);

    public long DataBytes => File.Exists(DataPath) ? DataFile.LengthOf(DataPath) : 0;

    public long FrameCount => DataBytes / (Math.Max(1, Entry.Channels.Count) * sizeof(short));

    /// <summary>timestamps.npy held sample numbers until 0.6 and holds seconds since, so its type decides.</summary>
    public static NpyFile? OpenCounters(string folder, ICollection<string> warnings) =>
        NpyFile.Open(folder, "iu", warnings, "sample_numbers.npy", "timestamps.npy");

    public static NpyFile? OpenSeconds(string folder) =>
        NpyFile.Open(folder, "f", [], "synchronized_timestamps.npy", "timestamps.npy");

    public static GuiStamps Stamps(NpyFile? counters, NpyFile? seconds) =>
        new(counters?.Count ?? 0, index => counters!.Integer(index), seconds?.Count ?? 0, index => seconds!.Real(index));

    /// <summary>A stream whose samples were deleted still has its clock.</summary>
    public GuiStream ReadClock(ICollection<string> warnings)
    {
        using var counters = OpenCounters(Folder, warnings);
        using var seconds = OpenSeconds(Folder);
        long frames = FrameCount > 0 ? FrameCount : counters?.Count ?? 0;
        return new(frames, Entry.SampleRate, Stamps(counters, seconds), AnnouncedStart(), warnings);
    }

    /// <summary>The first sample number as sync_messages.txt gives it, in the words of 0.6 or of earlier versions.</summary>
    private long? AnnouncedStart()
    {
        if (Regex.Match(Entry.Processor, @"-([0-9]+)\.(.+)$") is not { Success: true, Groups: [_, var id, var stream] })
        {
            return null;
        }

        string name = Regex.Escape(stream.Value);
        string text = DataFile.PeekText(Recordings.Folder.Resolve(RecordingFolder, "sync_messages.txt"));
        var start = Regex.Match(
            text, $@"(?:\({id}\) - {name} @ \S+ Hz|Id: {id} subProcessor: {name} start time): ([0-9]{{1,18}})");
        return start.Success ? long.Parse(start.Groups[1].Value, CultureInfo.InvariantCulture) : null;
    }
}
