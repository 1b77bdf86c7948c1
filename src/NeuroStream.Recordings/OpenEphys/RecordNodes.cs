namespace NeuroStream.Recordings.OpenEphys;

/// <summary>A session's record nodes save side by side, often the probes in one and the trial pulses in another.</summary>
internal static class RecordNodes
{
    public static bool IsNode(string folder) =>
        Path.GetFileName(folder).Replace(" ", "").StartsWith("RecordNode", StringComparison.OrdinalIgnoreCase);

    /// <summary>The other nodes of a node's session; none if the folder is no node.</summary>
    public static IEnumerable<string> Beside(string node)
    {
        node = Path.GetFullPath(node);
        return IsNode(node) ? Folder.Subfolders(Folder.Parent(node)).Where(other => IsNode(other) && other != node) : [];
    }

    /// <summary>The binary recordings that other nodes made at the same time as this one.</summary>
    public static IEnumerable<string> Twins(string recording)
    {
        recording = Path.GetFullPath(recording);
        string experiment = Folder.Parent(recording);
        return Beside(Folder.Parent(experiment))
            .Select(node => Folder.Resolve(node, $"{Path.GetFileName(experiment)}/{Path.GetFileName(recording)}"))
            .Where(BinaryFormat.IsRecordingFolder);
    }

    /// <summary>Tells of nodes that saved in another format, whose events no reader here looks at.</summary>
    public static void WarnOfOtherFormats(string node, Func<string, bool> isRead, ICollection<string> warnings)
    {
        string[] others = [.. Beside(node).Where(other => !isRead(other) && Directory.EnumerateFileSystemEntries(other).Any())];
        if (others.Length > 0)
        {
            warnings.Add($"Any events that were saved only by {Wording.List(others.Select(other => Path.GetFileName(other)))} are not used.");
        }
    }
}
