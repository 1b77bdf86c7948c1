using System.Text;
using System.Text.RegularExpressions;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Abr;

/// <summary>A level sweep of the Eaton-Peabody Laboratories' Cochlear Function Test Suite: a header, then a column for each level.</summary>
internal static partial class CftsFile
{
    /// <summary>The waveform jumps here, and what follows is not the response.</summary>
    private const double ResponseMs = 8.5;

    public static bool Recognises(byte[] head) =>
        Encoding.Latin1.GetString(head).Replace("\0", "", StringComparison.Ordinal) is var text
        && (text.Contains(":LEVELS:", StringComparison.Ordinal) || text.StartsWith(":RUN-", StringComparison.Ordinal));

    public static AbrFile Read(string path)
    {
        // The one letter outside ASCII is the µ of a label, so the code page does not matter.
        string[] parts = DataMark().Split(TextFile.ReadAllText(path, "latin1"), 2);
        if (parts is not [var header, var data])
        {
            throw new InputException($"{path}: this CFTS file has no :DATA line, so it is cut short; export it again.");
        }

        double Number(string text, string what) => CellNumber.TryParse(text, out double value)
            ? value
            : throw new InputException(
                $"{path}: {what} is \"{text[..Math.Min(40, text.Length)]}\", which is not a number; export the CFTS file again.");

        double[] levelsDb = [.. Levels().Match(header).Groups[1].Value
            .Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Select(level => Number(level, "a level"))];
        double periodUs = Number(Period().Match(header).Groups[1].Value, "the SAMPLE period");
        StreamInfo.CheckLimits(path, 1, 1e6 / periodUs);

        List<double[]> rows = [];
        foreach (string line in data.Split(['\r', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            string place = $"row {rows.Count + 1} of the data";
            rows.Add([.. line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries).Select(cell => Number(cell, $"a value in {place}"))]);
            if (rows[^1].Length != levelsDb.Length)
            {
                throw new InputException($"{path}: {place} has {rows[^1].Length} values for {levelsDb.Length} levels; export the CFTS file again.");
            }
        }

        if (rows.Count < 2)
        {
            throw new InputException($"{path}: this CFTS file holds no waveforms; export it again.");
        }

        string frequency = Frequency().Match(header).Groups[1].Value.Trim();
        double? hz = frequency.Any(char.IsDigit) && Number(frequency, "SW FREQ") is > 0 and var kilohertz ? Math.Round(1000 * kilohertz, 3) : null;
        string series = frequency.Any(char.IsDigit) ? "" : frequency.ToLowerInvariant();
        return new([.. levelsDb.Select((db, column) => new AbrRecord(series, hz, db, [.. rows.Select(row => row[column])]))], 1e6 / periodUs)
        {
            ResponseMs = ResponseMs,
        };
    }

    [GeneratedRegex(@"(?<=[\r\n]):?DATA\b")]
    private static partial Regex DataMark();

    [GeneratedRegex(@":LEVELS:([^\r\n]*)")]
    private static partial Regex Levels();

    [GeneratedRegex(@"SAMPLE \([^)]*sec\): *(\S*)", RegexOptions.IgnoreCase)]
    private static partial Regex Period();

    [GeneratedRegex(@"FREQ: *([^\t\r\n]*)")]
    private static partial Regex Frequency();
}
