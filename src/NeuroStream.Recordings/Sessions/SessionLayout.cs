using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>The files of format version 1, relative to the session's folder. No path comes from a stream's name or from a file.</summary>
internal static class SessionLayout
{
    public const string Manifest = "session.json";
    public const string Checksums = "checksums.jsonl";
    public const string Events = "events.jsonl";
    public const string Trials = "trials.jsonl";
    public const string Gaps = "gaps.jsonl";
    public const string Settings = "settings.jsonl";
    public const string Health = "health.jsonl";
    public const string Triggers = "triggers.jsonl";
    public const string Spikes = "spikes.csv";

    /// <summary>Apart from <see cref="Spikes"/>, whose columns programs rely on, and which may be begun before there are units.</summary>
    public const string SortedSpikes = "sorted_spikes.csv";

    public const string FloatSamples = "samples.f32";

    /// <summary>Disk space held back for ending the recording on a full disk.</summary>
    public const string Reserve = ".reserve";

    public const string OpenEphys = "experiment1/recording1/";
    public const string StreamFolder = "NeuroStream-100.Raw/";
    public const string Structure = OpenEphys + "structure.oebin";
    public const string IntegerSamples = OpenEphys + "continuous/" + StreamFolder + "continuous.dat";
    public const string SampleNumbers = OpenEphys + "continuous/" + StreamFolder + "sample_numbers.npy";
    public const string Timestamps = OpenEphys + "continuous/" + StreamFolder + "timestamps.npy";

    public static string Samples(SampleFormat format) => format == SampleFormat.Integer16 ? IntegerSamples : FloatSamples;

    /// <summary>The name under which <see cref="Checksums"/> lists a file: its path, but for the three long ones that every line repeats.</summary>
    public static string KeyOf(string file) => file is IntegerSamples or SampleNumbers or Timestamps ? Path.GetFileName(file) : file;

    /// <summary>Where a file's checksums begin. The header of a growing array is rewritten, so it has none.</summary>
    public static int CheckedFrom(string file) => file is SampleNumbers or Timestamps ? NpyHeaderBlock.Length : 0;

    /// <summary>Every file that can have a checksum.</summary>
    public static IEnumerable<string> CheckedFiles(SampleFormat format) =>
    [
        Manifest, Samples(format), Events, Trials, Gaps, Settings, Health, Triggers, Spikes, SortedSpikes,
        .. format == SampleFormat.Integer16 ? [SampleNumbers, Timestamps, Structure, .. OpenEphysView.EventFiles] : Array.Empty<string>(),
    ];
}
