using System.Collections.ObjectModel;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>What the user writes into a session: its subject, its experimenter and any other fields, all as text.</summary>
internal static class SessionMetadata
{
    public const string Subject = "subject";
    public const string Experimenter = "experimenter";

    private const int MostFields = 100;
    private const int LongestKey = 100;
    private const int LongestValue = 10_000;

    public static IReadOnlyDictionary<string, string> None => ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The fields in order, where a later one replaces an earlier of its name and a blank one removes it.</summary>
    /// <exception cref="InputException">A field has no name, or passes a limit.</exception>
    public static IReadOnlyDictionary<string, string> Of(IEnumerable<KeyValuePair<string, string>> fields)
    {
        var merged = new OrderedDictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (key, value) in fields)
        {
            if (key.Trim().Length is 0 or > LongestKey || value.Length > LongestValue)
            {
                throw new InputException($"A session's field needs a name of 1 to {LongestKey} characters, and holds up to {LongestValue}.");
            }

            if (string.IsNullOrWhiteSpace(value))
            {
                merged.Remove(Spelling(key));
            }
            else
            {
                merged[Spelling(key)] = value.Trim();
            }
        }

        return merged.Count <= MostFields ? merged : throw new InputException($"A session holds up to {MostFields} fields, not {merged.Count}.");
    }

    private static string Spelling(string key) =>
        key.Trim().ToLowerInvariant() is (Subject or Experimenter) and var known ? known : key.Trim();
}
