using System.IO.Enumeration;
using NeuroStream.Recordings;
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

/// <summary>What an archive holds.</summary>
/// <param name="Recordings">In order of name, with whatever may be one.</param>
/// <param name="OtherFiles">The names of the files that were taken for no recording.</param>
internal sealed record ArchiveContents(List<ArchivedRecording> Recordings, List<string> OtherFiles);

/// <summary>Lists an archive's recordings, and also what looks like one but is of no known format, so that nothing is passed over in silence.</summary>
internal static class Archive
{
    /// <param name="root">The archive's folder.</param>
    /// <param name="results">The real path of a folder that is no part of the archive, even if it lies in it.</param>
    /// <param name="exclusions">Names to leave out, where <c>*</c> stands for any text.</param>
    public static ArchiveContents Find(string root, string results, IReadOnlyList<string> exclusions)
    {
        root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(root));
        var folders = Walk(root, [results]).ToList();
        var walked = folders.ToHashSet();

        // What other shards are writing among the results must not change the list, or the shards would disagree on their shares.
        var found = Recording.FindAll(root).Where(path => walked.Contains(path) || (File.Exists(path) && walked.Contains(Folder.Parent(path)))).ToHashSet();
        var parts = found.ToDictionary(path => path, path => Tolerantly(() => Recording.FilesOf(path).ToArray()));
        var claimed = parts.Values.SelectMany(files => files).ToHashSet();
        HashSet<string> unread = [];
        List<string> others = [];
        var closed = folders.Where(folder => Tolerantly(() => new[] { Recording.OwnsSubfolders(folder) }) is [true])
            .ToHashSet();
        foreach (string folder in folders.Where(folder => !Above(folder).Any(unread.Contains)))
        {
            if (Above(folder).Any(closed.Contains))
            {
                unread.UnionWith(FilesIn(folder).Where(file => ForeignFormats.Of(file) is { IsCertain: true }));
            }
            else
            {
                Sift(folder, found, claimed, unread, others);
            }
        }

        // What cannot be read takes no table of trials from its neighbours.
        var neighbours = found.CountBy(Folder.Of).ToDictionary();
        var owned = folders.ToLookup(folder => Above(folder).FirstOrDefault(neighbours.ContainsKey));
        return new(
            [.. found.Concat(unread).Where(IsWanted).Select(Describe).OrderBy(recording => recording.Name, Folder.NaturalOrder)],
            [.. others.Where(IsWanted).Select(NameOf)]);

        string NameOf(string path) =>
            path == root ? Path.GetFileName(root) : Path.GetRelativePath(root, path).Replace(Path.DirectorySeparatorChar, '/');
        bool IsWanted(string path) => !exclusions.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, NameOf(path)));
        ArchivedRecording Describe(string path)
        {
            var files = Directory.Exists(path) ? owned[path].SelectMany(FilesIn) : Companions(path);
            return new(NameOf(path), path, [.. files.Union(parts.GetValueOrDefault(path, [])).Select(Target)],
                neighbours.GetValueOrDefault(Folder.Of(path)) == 1);
        }
    }

    /// <summary>Why what was found has no reader; null if it has one, or may have.</summary>
    public static string? Unsupported(string path, RecordingOptions options)
    {
        bool isDescribedByUser = StrayFiles.IsFlat(path) && options.HeaderBytes is not null;
        if (isDescribedByUser || Tolerantly(() => new[] { Recording.IsRecording(path) }) is [true])
        {
            return null;
        }

        if (ForeignFormats.Of(path) is { } foreign)
        {
            return foreign.Refusal("It");
        }

        return File.Exists(path) && !StrayFiles.IsFlat(path) && !StrayFiles.IsDamaged(path)
            ? "It is of no known format; if it is a recording, convert it to NWB or to a flat binary file."
            : null;
    }

    /// <summary>Opens what was found. An archive mixes formats, so a layout among the options is only for the files that have none of their own.</summary>
    public static Recording Open(string path, RecordingOptions options)
    {
        var withoutLayout = options with { Channels = null, SampleRateHz = null, SampleType = null, HeaderBytes = null };
        if (File.Exists(path) && Recording.IsDescribedFlatFile(path))
        {
            var scaled = withoutLayout with { FallbackMicrovoltsPerStep = options.MicrovoltsPerStep, MicrovoltsPerStep = null };
            return Recording.Open(path, scaled with { Stream = null });
        }

        if (!File.Exists(path) || Recording.IsRecording(path))
        {
            return Recording.Open(path, options.Channels is null ? options : withoutLayout with { MicrovoltsPerStep = null });
        }

        return StrayFiles.IsFlat(path)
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

    /// <summary>Sorts a folder's unclaimed files into what should open, what cannot, and what is no recording.</summary>
    private static void Sift(
        string folder, HashSet<string> found, HashSet<string> claimed, HashSet<string> unread, List<string> others)
    {
        bool isRecording = found.Contains(folder);
        if (!isRecording && ForeignFormats.Of(folder) is { IsCertain: true })
        {
            unread.Add(folder);
            return;
        }

        string[] all = FilesIn(folder);
        string[] files = [.. all.Where(file => !found.Contains(file) && !claimed.Contains(file))];
        if (!all.Any(found.Contains) && StrayFiles.AreRemains(files))
        {
            found.Add(folder);
        }

        files = [.. files.Where(file => !IsKnown(file))];
        unread.UnionWith(files.Where(file => ForeignFormats.Of(file) is not null)
            .DistinctBy(file => (StrayFiles.Stem(file), ForeignFormats.Of(file)!.Name)));
        var stems = all.Where(unread.Contains).Select(StrayFiles.Stem).ToHashSet();
        found.UnionWith(files.Where(file => !unread.Contains(file) && ForeignFormats.Of(file) is null
            && (StrayFiles.IsDamaged(file) || (StrayFiles.IsFlat(file) && !isRecording))));
        stems.UnionWith(all.Where(found.Contains).Select(StrayFiles.Stem));
        foreach (string file in files.Where(file => !stems.Contains(StrayFiles.Stem(file))))
        {
            if (!found.Contains(folder) && StrayFiles.MayHoldSignal(file))
            {
                unread.Add(file);
            }
            else
            {
                others.Add(file);
            }
        }
    }

    // Such a file is part of a recording that was found under another name.
    private static bool IsKnown(string file) => Tolerantly(() => new[] { Recording.HasOwnFormat(file) }) is [true];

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
