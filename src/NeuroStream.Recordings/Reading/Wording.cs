namespace NeuroStream.Recordings;

/// <summary>Phrases shared by the readers' messages.</summary>
internal static class Wording
{
    /// <summary>The first few names, so that a message stays one readable line.</summary>
    public static string List(IEnumerable<string> names, int most = 12)
    {
        string[] shown = [.. names.Take(most + 1)];
        return string.Join(", ", shown.Take(most)) + (shown.Length > most ? ", ..." : "");
    }

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    public static string CutShort(string path, long wholeFrames) =>
        $"{Path.GetFileName(path)} is cut short; reading the {Count(wholeFrames, "whole frame")} it holds.";

    public static string EventsCutShort(string name) => $"{name} is cut short; reading its whole events.";
}
