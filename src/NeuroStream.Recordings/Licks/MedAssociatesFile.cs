using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Licks;

/// <summary>
/// MED-PC data files, annotated ("E:" and numbered rows) or stripped (one value a line). A session has the variables A to Z, and
/// nothing says which of them hold licks: any array of rising times may.
/// </summary>
internal static partial class MedAssociatesFile
{
    private const int Variables = 26;
    private const int StrippedHeaderLines = 19;
    private const double EndOfArray = -987.987;

    public static bool Recognises(string path, string? encoding = null)
    {
        using (var bytes = TextFile.OpenBytes(path))
        {
            if (WorkbookRows.Recognises(bytes))
            {
                return false;
            }
        }

        using var reader = TextFile.Open(path, encoding);
        var head = new char[8192];
        string[] lines = Lines(new(head, 0, reader.ReadBlock(head)));
        return IsAnnotated(lines) || StartsStrippedSession(lines, NextContent(lines, 0));
    }

    /// <summary>The arrays that could be lick onsets, each with the array of its offsets if there is one. Sessions count from 1.</summary>
    public static IReadOnlyList<LickSeries> Read(string path, int? session = null, string? encoding = null)
    {
        string[] lines = Lines(TextFile.ReadAllText(path, encoding));
        var sessions = IsAnnotated(lines) ? Annotated(path, lines) : Stripped(path, lines);
        if (session is null ? sessions.Count != 1 : session < 1 || session > sessions.Count)
        {
            throw new InputException($"{path} holds {Wording.Count(sessions.Count, "session")}; choose with --session, counting from 1.");
        }

        var arrays = sessions[(session ?? 1) - 1].Select(pair => (Name: pair.Key, Times: Times(pair.Value)))
            .Where(array => Rises(array.Times)).ToList();
        return
        [
            .. arrays.Where(array => !arrays.Exists(other => AreOffsets(other.Times, array.Times))).Select(array => new LickSeries(
                array.Name.ToString(),
                array.Times,
                arrays.Find(other => AreOffsets(array.Times, other.Times)).Times?.Append(double.NaN).Take(array.Times.Length).ToArray())),
        ];
    }

    private static string[] Lines(string text) => text.ReplaceLineEndings("\n").Split('\n', StringSplitOptions.TrimEntries);

    private static bool IsSessionStart(string line) => line.StartsWith("Start Date:", StringComparison.OrdinalIgnoreCase);

    private static bool IsAnnotated(string[] lines) =>
        lines.Take(40).Any(IsSessionStart) && lines.Take(60).Any(line => DataLine().Match(line).Groups["variable"].Success);

    /// <summary>The header's last line is always .3, and the lengths of the 26 variables follow it.</summary>
    private static bool StartsStrippedSession(string[] lines, int at) =>
        at + StrippedHeaderLines + Variables <= lines.Length && lines[at + StrippedHeaderLines - 1] is ".3" or "0.3" or ",3" or "0,3"
        && lines.Skip(at + StrippedHeaderLines).Take(Variables).All(line => int.TryParse(line, NumberStyles.None, CultureInfo.InvariantCulture, out _));

    private static int NextContent(string[] lines, int from) =>
        Array.FindIndex(lines, from, line => line is not ("" or ['\\', ..] or ['\u001A'])) is >= 0 and var found ? found : lines.Length;

    private static List<Dictionary<char, List<double>>> Stripped(string path, string[] lines)
    {
        var sessions = new List<Dictionary<char, List<double>>>();
        for (int at = NextContent(lines, 0); at < lines.Length; at = NextContent(lines, at))
        {
            if (!StartsStrippedSession(lines, at))
            {
                throw new InputException($"{path}: line {at + 1} follows the last array but starts no session; restore the file as MED-PC wrote it.");
            }

            int lengths = at + StrippedHeaderLines;
            at = lengths + Variables;
            sessions.Add([]);
            for (int variable = 0; variable < Variables; variable++)
            {
                var values = sessions[^1][(char)('A' + variable)] = [];
                for (int count = int.Parse(lines[lengths + variable], CultureInfo.InvariantCulture); values.Count < count; at++)
                {
                    at = NextContent(lines, at);
                    values.Add(at < lines.Length ? Number(path, at, lines[at]) : throw new InputException(
                        $"{path} ends within array {(char)('A' + variable)}, after {values.Count} of its {count} values; "
                        + "copy the file again in full."));
                }
            }
        }

        return sessions;
    }

    private static List<Dictionary<char, List<double>>> Annotated(string path, string[] lines)
    {
        var sessions = new List<Dictionary<char, List<double>>>();
        List<double>? values = null;
        foreach (var (at, line) in lines.Index())
        {
            if (IsSessionStart(line))
            {
                sessions.Add([]);
                values = null;
            }
            else if (sessions.Count > 0 && DataLine().Match(line) is { Success: true } match)
            {
                if (match.Groups["variable"] is { Success: true } variable)
                {
                    values = sessions[^1][char.ToUpperInvariant(variable.Value[0])] = [];
                }
                else if (values is null || Number(path, at, match.Groups["index"].Value) != values.Count)
                {
                    throw new InputException($"{path}: line {at + 1} does not continue the array above it; restore the file as MED-PC wrote it.");
                }

                values.AddRange(
                    match.Groups["values"].Value.Split([' ', '\t', '\u00A0'], StringSplitOptions.RemoveEmptyEntries)
                        .Select(text => Number(path, at, text)));
            }
            else if (values is not null && line is not ("" or ['\\', ..] or ['\u001A']) && !line.StartsWith("File:", StringComparison.OrdinalIgnoreCase))
            {
                throw new InputException($"{path}: line {at + 1} is neither a variable nor a row of an array; restore the file as MED-PC wrote it.");
            }
        }

        return sessions;
    }

    // MED-PC groups no digits, so a comma can only be the decimal mark.
    private static double Number(string path, int line, string text) =>
        double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new InputException($"{path}: line {line + 1} holds something other than a number; restore the file as MED-PC wrote it.");

    /// <summary>Programs start an array with a negative marker or an unused zero, and leave its unused end at zero.</summary>
    private static double[] Times(List<double> values)
    {
        double[] used = [.. values.TakeWhile(value => Math.Abs(value - EndOfArray) > 1e-4).SkipWhile(value => value <= 0)];
        return used[..(Array.FindLastIndex(used, value => value != 0) + 1)];
    }

    private static bool Rises(double[] times) =>
        times.Length > 1 && times[^1] > times[0] && times.Zip(times.Skip(1)).All(pair => pair.Second >= pair.First);

    /// <summary>Each offset lies between its onset and the next. The session may have ended during the last lick.</summary>
    private static bool AreOffsets(double[] onsets, double[] offsets) =>
        onsets.Length - offsets.Length is 0 or 1 && !onsets.AsSpan().StartsWith(offsets)
        && offsets.Index().All(offset =>
            offset.Item >= onsets[offset.Index] && (offset.Index + 1 == onsets.Length || offset.Item <= onsets[offset.Index + 1]));

    [GeneratedRegex(@"^((?<variable>[A-Za-z])|(?<index>[0-9]+)):(?<values>(\s.*)?)$", RegexOptions.ExplicitCapture)]
    private static partial Regex DataLine();
}
