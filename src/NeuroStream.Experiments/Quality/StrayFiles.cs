using NeuroStream.Recordings;
using NeuroStream.Recordings.Headerless;

namespace NeuroStream.Experiments.Quality;

/// <summary>Sorts the files of an archive that no reader claims into those that may be recordings, and the rest.</summary>
internal static class StrayFiles
{
    private const int LeastBytes = 1024;

    private static readonly string[] s_ownEndings =
    [
        ".rhd", ".rhs", ".nwb", ".hd5", ".wav", ".edf", ".bdf", ".smr", ".ncs",
        .. Enumerable.Range(1, 9).Select(number => $".ns{number}"),
    ];

    private static readonly string[] s_folderEndings = [".continuous", ".oebin", ".tev", ".sev"];

    /// <summary>Documents, pictures, films, programs and the results of analyses.</summary>
    private static readonly HashSet<string> s_everydayEndings = new(StringComparer.OrdinalIgnoreCase)
    {
        ".pdf", ".doc", ".docx", ".xls", ".xlsx", ".ppt", ".pptx", ".odt", ".ods", ".txt", ".csv", ".tsv", ".log",
        ".xml", ".json",
        ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".fig", ".avi", ".mp4", ".mov", ".mkv", ".mpg", ".mp3",
        ".exe", ".dll", ".so", ".pyc", ".lnk", ".db", ".ds_store", ".npy", ".npz", ".pkl", ".mat",
    };

    /// <summary>Whether a file that no reader claims should be one of ours, to judge by its ending.</summary>
    public static bool IsDamaged(string file) => s_ownEndings.Any(ending => Folder.HasEnding(file, ending));

    public static bool IsFlat(string file) => HeaderlessFile.Endings.Any(ending => Folder.HasEnding(file, ending));

    /// <summary>Whether files are what is left of a recording that goes by its folder.</summary>
    public static bool AreRemains(IEnumerable<string> files) =>
        files.Any(file => s_folderEndings.Any(ending => Folder.HasEnding(file, ending)));

    /// <summary>Whether a file holds data of some unknown kind, and is neither text nor an everyday file.</summary>
    public static bool MayHoldSignal(string file) => !s_everydayEndings.Contains(Path.GetExtension(file))
        && DataFile.Peek(file, LeastBytes) is { Length: LeastBytes } start
        && start.Any(value => value is < 9 or (> 13 and < 27));

    /// <summary>The file's path without its ending. The files of one recording often differ in nothing else.</summary>
    public static string Stem(string file) => Path.ChangeExtension(file, null);
}
