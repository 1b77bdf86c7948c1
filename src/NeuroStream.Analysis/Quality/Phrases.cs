namespace NeuroStream.Analysis.Quality;

internal static class Phrases
{
    /// <summary>The first few items, and how many more there are.</summary>
    public static string Some(IReadOnlyList<string> items, int most, string noun = "") =>
        string.Join(", ", items.Take(most)) + (items.Count > most ? $" and {items.Count - most} more {noun}".TrimEnd() : "");
}
