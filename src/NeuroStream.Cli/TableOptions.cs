using System.CommandLine;
using NeuroStream.Experiments;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options of every command that reads a table.</summary>
internal sealed class TableOptions
{
    private readonly string[] _keys;
    private readonly Option<string[]> _columns;
    private readonly Option<string?> _decimal = new("--decimal") { Description = "A table's decimal mark, where it is ambiguous.", HelpName = "point|comma" };

    private readonly Option<string?> _encoding = new("--encoding")
    {
        Description = "The code page of a table that is not Unicode, such as windows-1250.",
        HelpName = "NAME",
    };

    private readonly Option<string?> _sheet = new("--sheet") { Description = "The sheet of a workbook, or the variable of a MAT file.", HelpName = "NAME" };

    private readonly Option<int?> _headerRow = new("--header-row")
    {
        Description = "A table's header row, from 1, or 0 for none; by default it is found.",
        HelpName = "N",
    };

    /// <param name="command">Gets the options.</param>
    /// <param name="columns">What the command looks for in its tables.</param>
    public TableOptions(Command command, IEnumerable<ColumnName> columns)
    {
        _keys = [.. columns.Select(name => name.Key).Distinct()];
        _columns = new("--column")
        {
            Description = $"Which header or column number holds one of: {string.Join(", ", _keys)}. Repeat for more.",
            HelpName = "KEY=HEADER",
        };
        command.AddOptions(_columns, _decimal, _encoding, _sheet, _headerRow);
    }

    public static IReadOnlyList<ColumnName> TrialColumns { get; } = [TrialAttributes.Start, TrialLengths.End, TrialLengths.Duration, .. TrialAttributes.All];

    public TableSettings Settings(ParseResult parsed) => new()
    {
        Columns = Columns(parsed.GetValue(_columns) ?? []),
        DecimalMark = parsed.GetValue(_decimal)?.ToLowerInvariant() switch
        {
            null => null,
            "point" or "." => '.',
            "comma" or "," => ',',
            var other => throw new InputException($"--decimal: \"{other}\" is unknown; use point or comma."),
        },
        Encoding = parsed.GetValue(_encoding),
        Sheet = parsed.GetValue(_sheet),
        HeaderRow = parsed.GetValue(_headerRow),
    };

    /// <summary>Reads a table with <paramref name="read"/>, and then prints what was assumed.</summary>
    public T Read<T>(ParseResult parsed, string path, Func<TableReader, T> read)
    {
        using var table = TableReader.Open(path, Settings(parsed));
        var result = read(table);
        Print(table.Warnings);
        return result;
    }

    /// <summary>Reads trials as <see cref="RecordingTrials.Read"/> does, and prints the warnings. The notes are the caller's to show.</summary>
    public TrialTable ReadTrials(ParseResult parsed, string path, Recording recording, Func<List<Marker>>? edges, bool refusesOutside = true)
    {
        var trials = RecordingTrials.Read(path, Settings(parsed), recording, edges);
        Print(trials.Warnings);
        if (edges is null && RecordingTrials.Outside(trials.Trials, recording) is var (text, isFatal))
        {
            Log.Warning(isFatal && refusesOutside ? throw new InputException($"{path}: {text}") : $"{path}: {text}");
        }

        return trials;
    }

    private static void Print(IEnumerable<string> warnings) => warnings.Distinct().ToList().ForEach(Log.Warning);

    private Dictionary<string, string> Columns(string[] pairs)
    {
        var columns = new Dictionary<string, string>();
        foreach (string pair in pairs)
        {
            if (pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [var key, { Length: > 0 } header] || !_keys.Contains(key.ToLowerInvariant()))
            {
                throw new InputException($"--column: \"{pair}\" is not KEY=HEADER; the keys are {string.Join(", ", _keys)}.");
            }

            if (!columns.TryAdd(key.ToLowerInvariant(), header))
            {
                throw new InputException($"--column: {key} is given twice; give it once.");
            }
        }

        return columns;
    }
}
