using System.Text.RegularExpressions;
using NeuroStream.Recordings.Tables;

namespace NeuroStream.Recordings.Abr;

/// <summary>The header of a column that holds one record, such as <c>80</c>, <c>80 dB SPL</c> or <c>8kHz80dB</c>.</summary>
internal sealed partial record LevelColumn(int Index, string Series, double? FrequencyHz, double LevelDb)
{
    /// <summary>The columns that name a level. Bare numbers count only beside a time column, since they might number samples.</summary>
    public static LevelColumn[] In(TableReader table, bool hasTime) =>
        table.HasHeader ? [.. table.Headers.Select((header, index) => Of(header, index, hasTime)).OfType<LevelColumn>()] : [];

    private static LevelColumn? Of(string header, int index, bool takesBareNumbers)
    {
        static double? Number(string text) =>
            CellNumber.TryParse(text, out double value) ? value : null;

        var frequency = Frequency().Match(header);
        double? hz = frequency.Success ? Number(frequency.Groups[1].Value) * (frequency.Groups[2].Length > 0 ? 1000 : 1) : null;
        string rest = frequency.Success ? header.Replace(frequency.Value, "Hz", StringComparison.Ordinal) : header;
        var level = Level().Match(rest);
        double? db = level.Success ? Number(level.Groups[1].Value) : takesBareNumbers ? Number(header) : null;

        // Two ears, or clicks and tones, must not be averaged as repeats of one another.
        string series = string.Join(' ', SeriesWord().Matches(rest).Select(word => word.Value.ToLowerInvariant()));
        return db is { } known ? new(index, series, hz, known) : null;
    }

    [GeneratedRegex(@"([0-9]+(?:[.,][0-9]+)?)[ _]*(k?)Hz", RegexOptions.IgnoreCase)]
    private static partial Regex Frequency();

    // A hyphen that follows a word joins it to the level, and is no minus.
    [GeneratedRegex(@"((?:(?<![\p{L}0-9])[-−])?[0-9]+(?:[.,][0-9]+)?)[ _]*dB", RegexOptions.IgnoreCase)]
    private static partial Regex Level();

    [GeneratedRegex(@"click|chirp|noise|left|right|ipsi|contra|(?<!\p{L})(?:L|R|pre|post|ch ?[0-9]+)(?!\p{L})", RegexOptions.IgnoreCase)]
    private static partial Regex SeriesWord();
}
