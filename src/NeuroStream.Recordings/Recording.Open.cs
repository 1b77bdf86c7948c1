using NeuroStream.Recordings.Blackrock;
using NeuroStream.Recordings.Edf;
using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Headerless;
using NeuroStream.Recordings.Intan;
using NeuroStream.Recordings.Neuralynx;
using NeuroStream.Recordings.NeuroBehavior;
using NeuroStream.Recordings.Nwb;
using NeuroStream.Recordings.OpenEphys;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Recordings.Spike2;
using NeuroStream.Recordings.SpikeGlx;
using NeuroStream.Recordings.Tdt;
using NeuroStream.Recordings.Wav;
using NeuroStream.Signals;

namespace NeuroStream.Recordings;

public sealed partial class Recording
{
    private const int SearchDepth = 4;

    private static readonly SessionFormat Session = new();

    /// <summary>Asked in this order. A session is also a valid Open Ephys folder, so it comes first.</summary>
    private static readonly IRecordingFormat[] OwnFormats =
    [
        Session, new ExportFormat(), new BinaryFormat(), new GlxFormat(), new LegacyFormat(), new NeuroBehaviorFormat(), new NwbFormat(),
        new IntanFormat(), new TdtFormat(), new WavFormat(), new NcsFormat(), new NsxFormat(), new EdfFormat(), new SmrFormat(),
    ];

    /// <summary>A sorter's word on a file counts only when the file has no format of its own.</summary>
    private static readonly IRecordingFormat[] Formats =
        [.. OwnFormats, new FlatFormat(path => OwnFormats.FirstOrDefault(format => format.Recognises(path)))];

    /// <summary>Opens a recording from its folder or from any of its main files. The format is recognised by content.</summary>
    /// <exception cref="InputException">The path is missing, unreadable, damaged or of no known format.</exception>
    public static Recording Open(string path, RecordingOptions? options = null)
    {
        try
        {
            options ??= new();
            return OpenExisting(Path.TrimEndingDirectorySeparator(path), options).SettleScale(path, options).Fit(options.Probe);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be read: {error.Message}", error);
        }
    }

    /// <summary>Whether a format claims this very file or folder. A headerless file has nothing to be recognised by.</summary>
    internal static bool IsRecording(string path) => Path.Exists(path) && FormatOf(Path.TrimEndingDirectorySeparator(path)) is not null;

    /// <summary>Whether a folder is a session or an Open Ephys binary recording, which keep their files in folders below them.</summary>
    internal static bool OwnsSubfolders(string folder) => Session.Recognises(folder) || BinaryFormat.IsRecordingFolder(folder);

    /// <summary>As <see cref="IsRecording"/>, without the search of the folders around for a file that describes this one.</summary>
    internal static bool HasOwnFormat(string path) => OwnFormats.Any(format => format.Recognises(path));

    /// <summary>Whether a file is flat, and described by a params.py or binary.json.</summary>
    internal static bool IsDescribedFlatFile(string path) => FormatOf(path) is FlatFormat;

    /// <summary>The files of other names that a recording found by one file is read from too.</summary>
    internal static IEnumerable<string> FilesOf(string path) => FormatOf(path)?.FilesOf(path) ?? [];

    /// <summary>
    /// One path for each recording under a folder, in order of name. A folder that cannot be listed is given too, so that opening it tells
    /// why.
    /// </summary>
    internal static IEnumerable<string> FindAll(string folder, int depth = int.MaxValue) => Find(Path.TrimEndingDirectorySeparator(folder), depth, []);

    private static IEnumerable<string> Find(string folder, int depth, HashSet<string> visited)
    {
        var (recordings, subfolders) = Survey(folder, visited);
        return depth == 0 ? recordings : recordings.Concat(subfolders.SelectMany(subfolder => Find(subfolder, depth - 1, visited)));
    }

    private static (string[] Recordings, string[] Subfolders) Survey(string folder, HashSet<string> visited)
    {
        try
        {
            if (!visited.Add(Folder.RealPath(folder)))
            {
                return ([], []);
            }

            // All that lies under a session's folder belongs to it.
            return Session.Recognises(folder)
                ? ([folder], [])
                : ([.. Formats.SelectMany(format => format.RecordingsIn(folder)).Distinct().Order(Folder.NaturalOrder)], Folder.Subfolders(folder));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return ([folder], []);
        }
    }

    private static IRecordingFormat? FormatOf(string path) => Formats.FirstOrDefault(format => format.Recognises(path));

    private static Recording OpenExisting(string path, RecordingOptions options)
    {
        if (!Path.Exists(path))
        {
            throw new InputException($"{path}: no such file or folder; check the path.");
        }

        if (FormatOf(path) is { } format)
        {
            return format.Open(path, options);
        }

        return Directory.Exists(path)
            ? OpenExisting(OnlyRecordingUnder(path), options)
            : HeaderlessFile.Open([path], null, options);
    }

    private static string OnlyRecordingUnder(string folder) => FindAll(folder, SearchDepth).Where(found => found != folder).Take(4).ToArray() switch
    {
        [] when Folder.Files(folder).Prepend(folder).FirstOrDefault(path => ForeignFormats.Of(path) is not null) is { } foreign =>
            throw new InputException(ForeignFormats.Of(foreign)!.Refusal(foreign)),
        [] => throw new InputException(
            $"{folder} holds no recording of a known format; name a recording's own folder, or a headerless file with --channels and --rate."),
        [var only] => only,
        var several => throw new InputException(
            $"{folder} holds several recordings ({Wording.List(several.Select(found => Path.GetRelativePath(folder, found)), 3)}); "
            + "name one, or use qa for them all."),
    };
}
