namespace NeuroStream.Recordings.Headerless;

/// <summary>What a sorter's or converter's file says of the flat files that it names.</summary>
/// <param name="Path">The file that says so.</param>
/// <param name="Files">The flat files, as they are named there.</param>
internal sealed record FlatLayout(string Path, string[] Files)
{
    public int? Channels { get; init; }

    public double? SampleRateHz { get; init; }

    public string? SampleType { get; init; }

    public long? HeaderBytes { get; init; }

    /// <summary>None, one for all channels, or one for each.</summary>
    public double[] StepsUv { get; init; } = [];

    /// <summary>None, one for all channels, or one for each.</summary>
    public double[] OffsetsUv { get; init; } = [];

    public string[] ChannelNames { get; init; } = [];

    /// <summary>True when all of one channel is stored before the next.</summary>
    public bool IsChannelByChannel { get; init; }

    /// <summary>True when the files follow one another with no break, and false when each is a segment of its own.</summary>
    public bool IsOneSignal { get; init; }

    /// <summary>Why the file cannot be understood, which matters only to whoever opens a file that it may describe.</summary>
    public string? Fault { get; init; }

    public string Name => System.IO.Path.GetFileName(Path);

    /// <summary>The layouts that lie in a folder, or in one just below it, which is where sorters put their results.</summary>
    public static IEnumerable<FlatLayout> Near(string folder) =>
        In(folder).Concat(Folder.Subfolders(folder).SelectMany(InIfReadable));

    public static IEnumerable<FlatLayout> In(string folder)
    {
        if (Folder.Find(folder, SpikeInterfaceJson.FileName) is { } json && SpikeInterfaceJson.Read(json) is { } described)
        {
            yield return described;
        }

        if (Folder.Find(folder, PhyParams.FileName) is { } python && PhyParams.Read(python) is { } sorted)
        {
            yield return sorted;
        }
    }

    /// <summary>
    /// Where a named file is now; null if it is not found. A stated path is often another computer's, so the name is also looked
    /// for beside the layout and in the folder above.
    /// </summary>
    public string? Locate(string stated)
    {
        string folder = Folder.Parent(System.IO.Path.GetFullPath(Path));
        string relative = stated.Replace('\\', '/');
        string name = relative[(relative.LastIndexOf('/') + 1)..];
        if (name.Length == 0 || relative.Contains('\0'))
        {
            return null;
        }

        // A copy's own files come before those of the original, which an absolute path may still lead to.
        bool isAbsolute = relative[0] == '/' || relative.Contains(':');
        string?[] places =
        [
            isAbsolute ? null : Folder.Resolve(folder, relative),
            Folder.Resolve(folder, name),
            Folder.Resolve(Folder.Parent(folder), name),
            isAbsolute && !relative.StartsWith("//", StringComparison.Ordinal) ? relative : null,
        ];
        return Array.Find(places, File.Exists) is { } found ? System.IO.Path.GetFullPath(found) : null;
    }

    public bool Describes(string file) => Files.Any(stated => Locate(stated) == System.IO.Path.GetFullPath(file));

    private static FlatLayout[] InIfReadable(string folder)
    {
        try
        {
            return [.. In(folder)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
