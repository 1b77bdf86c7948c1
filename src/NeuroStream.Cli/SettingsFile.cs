using NeuroStream.Recordings.Tables;

namespace NeuroStream.Cli;

internal static class SettingsFile
{
    /// <summary>A profile's or a rig's text. Unlike a table, it has no option that names a code page.</summary>
    public static string ReadText(string path, int mostBytes = TextFile.MaxWholeFileBytes)
    {
        void Warn(string _) => Log.Warning($"{path}: not UTF-8, so read as Windows-1252; if letters look wrong, save it as UTF-8.");
        return TextFile.ReadAllText(path, encoding: null, Warn, mostBytes);
    }
}
