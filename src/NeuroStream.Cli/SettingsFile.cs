using NeuroStream.Recordings.Tables;

namespace NeuroStream.Cli;

internal static class SettingsFile
{
    /// <summary>A profile's or a rig's text. Unlike a table, it has no option that names a code page.</summary>
    public static string ReadText(string path) =>
        TextFile.ReadAllText(path, warn: _ => Log.Warning($"{path}: not UTF-8, so read as Windows-1252; if letters look wrong, save it as UTF-8."));
}
