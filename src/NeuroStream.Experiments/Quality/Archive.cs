using System.IO.Enumeration;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Headerless;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>A recording found in an archive.</summary>
/// <param name="Name">Its path within the archive, with <c>/</c> between folders, so that it is the same on every machine.</param>
/// <param name="Path">Its file or folder.</param>
/// <param name="Files">What it may be read from; a change in any of them means that it must be done again.</param>
/// <param name="IsAlone">True when no other recording shares its folder.</param>
internal sealed record ArchivedRecording(string Name, string Path, IReadOnlyList<FileInfo> Files, bool IsAlone)
{
    public long Bytes { get; } = Files.Sum(file => file.Exists ? file.Length : 0);

    /// <summary>Its table of trials, if there is one. <c>{name}</c> in the pattern is the recording's name without its ending.</summary>
    public string? FindTable(string? pattern)
    {
        string stem = Directory.Exists(Path) ? System.IO.Path.GetFileName(Path) : System.IO.Path.GetFileNameWithoutExtension(Path);
        string[] patterns = pattern is not null ? [pattern] : ["{name}.trials.csv", "{name}_trials.csv", .. IsAlone ? ["trials.csv"] : Array.Empty<string>()];
        return patterns.Select(each => System.IO.Path.Combine(Folder.Of(Path), each.Replace("{name}", stem, StringComparison.Ordinal)))
            .FirstOrDefault(File.Exists);
    }
}

/// <summary>Lists an archive's recordings, and also what looks like one but is of no known format, so that nothing is passed over in silence.</summary>
internal static class Archive
{
    private static readonly string[] s_fileEndings = [.. HeaderlessFile.Endings, ".rhd", ".rhs", ".nwb", ".hd5", ".wav"];
    private static readonly string[] s_folderEndings = [".continuous", ".oebin", ".tev", ".sev"];

    /// <param name="root">The archive's folder.</param>
    /// <param name="results">The real path of a folder that is no part of the archive, even if it lies in it.</param>
    /// <param name="exclusions">Names to leave out, where <c>*</c> stands for any text.</param>
    /// <returns>In order of name.</returns>
    public static List<ArchivedRecording> Find(string root, string results, IReadOnlyList<string> exclusions)
    {
        root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(root));
        var folders = Walk(root, [results]).ToList();
        var walked = folders.ToHashSet();

        // What other shards are writing among the results must not change the list, or the shards would disagree on their shares.
        var found = Recording.FindAll(root).Where(path => walked.Contains(path) || (File.Exists(path) && walked.Contains(Folder.Parent(path)))).ToHashSet();
        foreach (string folder in folders.Where(folder => !Above(folder).Any(found.Contains)))
        {
            found.UnionWith(Strays(folder, found));
        }

        var neighbours = found.CountBy(Folder.Of).ToDictionary();
        var owned = folders.ToLookup(folder => Above(folder).FirstOrDefault(neighbours.ContainsKey));
        return [.. found.Select(Describe)
            .Where(recording => !exclusions.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, recording.Name)))
            .OrderBy(recording => recording.Name, Folder.NaturalOrder)];

        ArchivedRecording Describe(string path)
        {
            var files = Directory.Exists(path) ? owned[path].SelectMany(FilesIn) : Companions(path);
            string name = path == root ? Path.GetFileName(root) : Path.GetRelativePath(root, path).Replace(Path.DirectorySeparatorChar, '/');
            return new(name, path, [.. files.Select(Target)], neighbours[Folder.Of(path)] == 1);
        }
    }

    /// <summary>Opens what was found. An archive mixes formats, so a layout among the options is only for the files that have none of their own.</summary>
    public static Recording Open(string path, RecordingOptions options)
    {
        if (!File.Exists(path) || Recording.IsRecording(path))
        {
            return Recording.Open(path, options.Channels is null ? options : new() { Stream = options.Stream, Probe = options.Probe });
        }

        return HeaderlessFile.Endings.Any(ending => Folder.HasEnding(path, ending))
            ? Recording.Open(path, options with { Stream = null })
            : throw new InputException($"{path} is damaged, or of a kind that cannot be read; check that it was copied in full.");
    }

    /// <summary>A link has a size and a time of its own, which say nothing of the data.</summary>
    public static FileInfo Target(string file) => new FileInfo(file) is { LinkTarget: not null } link
        ? Tolerantly(() => new[] { new FileInfo(link.ResolveLinkTarget(returnFinalTarget: true)!.FullName) }).FirstOrDefault(link)
        : new(file);

    /// <summary>The file, and those that differ from it only in their ending, such as SpikeGLX's .meta.</summary>
    private static IEnumerable<string> Companions(string file) =>
        Tolerantly(() => Directory.GetFiles(Folder.Parent(file), $"{Path.GetFileNameWithoutExtension(file)}.*")).Append(file).Distinct()
            .Order(StringComparer.Ordinal);

    private static List<string> Strays(string folder, HashSet<string> found)
    {
        string[] files = FilesIn(folder);
        var strays = files.Where(file => s_fileEndings.Any(ending => Folder.HasEnding(file, ending)) && !found.Contains(file) && !IsKnown(file)).ToList();
        return !files.Any(found.Contains) && files.Any(file => s_folderEndings.Any(ending => Folder.HasEnding(file, ending))) ? [.. strays, folder] : strays;
    }

    // Such a file is part of a recording that was found under another name.
    private static bool IsKnown(string file) => Tolerantly(() => new[] { Recording.IsRecording(file) }) is [true];

    private static IEnumerable<string> Walk(string folder, HashSet<string> visited) =>
        Tolerantly(() => new[] { visited.Add(Folder.RealPath(folder)) }) is [true]
            ? Tolerantly(() => Folder.Subfolders(folder)).SelectMany(subfolder => Walk(subfolder, visited)).Prepend(folder)
            : [];

    /// <summary>The folder, its parent, and so on.</summary>
    private static IEnumerable<string> Above(string? folder)
    {
        for (; folder is not null; folder = Path.GetDirectoryName(folder))
        {
            yield return folder;
        }
    }

    private static string[] FilesIn(string folder) => Tolerantly(() => Folder.Files(folder));

    // What cannot be read is reported when its recording is opened.
    private static T[] Tolerantly<T>(Func<T[]> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
