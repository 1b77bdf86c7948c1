namespace NeuroStream.Cli;

/// <summary>How results name their inputs.</summary>
internal static class FileName
{
    /// <summary>The last part of a path, so that a report that is passed on shows nobody's folders.</summary>
    public static string Of(string path) => Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
}
