using System.CommandLine;
using NeuroStream.Experiments;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>A recording and its trial table, if it does not hold its trials itself. The rest comes from a list of sessions.</summary>
internal sealed record SessionPaths(string Recording, string? Trials, string Group = "", string? Animal = null, string? Masker = null)
{
    /// <summary>The file of this session's own units.</summary>
    public string? Units { get; init; }
}

/// <summary>The arguments of a command that analyses the trials of one or many recordings.</summary>
internal sealed class SessionArguments
{
    private static readonly ColumnName RecordingColumn = new("recording", "rec", "session", "path", "file", "folder");
    private static readonly ColumnName TrialsColumn = new("trials", "trial_table", "trial_log", "log");
    private static readonly ColumnName UnitsColumn = new("units", "units_file");
    private static readonly ColumnName GroupColumn = new("group", "hearing", "cohort");
    private static readonly ColumnName AnimalColumn = new("animal", "subject", "animal_id", "subject_id");

    private readonly Argument<string[]> _recordings = new("REC")
    {
        Description = "Recordings, one for each session.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string[]> _trials = new("--trials")
    {
        Description = "A table of trials; give one for each recording, in the same order. By default, the recording's own trials.",
        HelpName = "FILE",
    };

    private readonly Option<string> _list = new("--sessions")
    {
        Description = "In place of REC, a table with a row for each session: recording, and if wanted trials, units, group, animal and masker.",
        HelpName = "FILE",
    };

    private readonly TrialTriggerArguments _trigger = new();
    private readonly Argument<string>? _single;
    private List<SessionPaths>? _sessions;

    /// <param name="command">Gets the arguments.</param>
    /// <param name="single">The one path that the command takes in place of many sessions.</param>
    /// <param name="otherColumns">What the command looks for in tables besides trials.</param>
    public SessionArguments(Command command, Argument<string>? single = null, params ColumnName[] otherColumns)
    {
        _single = single;
        command.Arguments.Add(single ?? (Argument)_recordings);
        command.AddOptions(single is null ? [_trials, _list] : [_trials]);
        _trials.Description = single is null ? _trials.Description : "A table of trials, in place of the recording's own.";
        Recording.AddOptionsTo(command, takesTables: single is not null);
        Profile.AddTo(command);
        _trigger.AddTo(command);
        Tables = new(command, [.. TableOptions.TrialColumns, .. otherColumns]);
    }

    public RecordingArguments Recording { get; } = new();

    public ProfileArguments Profile { get; } = new();

    public TableOptions Tables { get; }

    /// <summary>Whether a trial log with no recording is a session too. It then stands where the recording would.</summary>
    public bool TakesLogsAlone { get; init; }

    public ChannelList? TriggerChannel(ParseResult parsed) => _trigger.Settings(parsed)?.Channel;

    /// <summary>Names that tell sessions apart: their paths without the folders that all share.</summary>
    public static string[] Names(IReadOnlyList<SessionPaths> sessions)
    {
        string[][] parts =
            [.. sessions.Select(session => Path.GetFullPath(session.Recording).Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries))];
        int shared = Enumerable.Range(0, Math.Max(0, parts.Min(path => path.Length) - 1))
            .TakeWhile(i => parts.All(path => path[i] == parts[0][i])).Count();
        string[] names = [.. parts.Select(path => string.Join('/', path.Skip(shared)))];
        return [.. names.Select((name, i) => names.Count(other => other == name) > 1 ? $"{name} ({i + 1})" : name)];
    }

    public IReadOnlyList<SessionPaths> Sessions(ParseResult parsed) => _sessions ??= Find(parsed);

    /// <summary>Everything that is read, so that no result replaces it.</summary>
    public IEnumerable<string?> Inputs(ParseResult parsed) =>
        [.. Sessions(parsed).SelectMany(session => new[] { session.Recording, session.Trials }), parsed.GetValue(_list), parsed.GetValue<string>("--profile")];

    /// <summary>Opens a session without reading its signal, so that bad input in any is found before the long work on the first.</summary>
    /// <returns>The analysis, and the trials where they are known beforehand.</returns>
    public (SessionAnalysis Analysis, IReadOnlyList<Marker>? Trials) Open(ParseResult parsed, SessionPaths session, CancellationToken cancellation)
    {
        var recording = Recording.Open(parsed, session.Recording);
        var trigger = _trigger.Settings(parsed);
        var edges = RecordingTrials.Edges(recording, trigger, cancellation);
        var table = session.Trials is null ? null : Tables.ReadTrials(parsed, session.Trials, recording, edges);
        var settings = Profile.Settings(parsed, recording).With(table);
        var options = Profile.ReplayOptions(parsed) with { Trigger = table is null ? trigger : null };
        if (session.Units is { } units)
        {
            settings = settings.WithoutLoggedUnits($"Using {units}, and so none of the units that the session was recorded with.");
            options = options with { Units = UnitsOption.Load(units, _list.Name) };
        }

        options = options with { Steps = settings.Steps };
        if (options.Units?.Mismatch(recording.Info, settings.Profile) is { } mismatch)
        {
            throw new InputException($"{session.Recording}: {mismatch}");
        }

        var known = table?.Trials ?? (options.Trigger is null ? recording.OwnTrials() : null);
        var analysis = new SessionAnalysis(recording.OpenSource, known, settings.Profile, options)
        {
            Cancellation = cancellation,
            ChannelNames = [.. recording.Info.Channels.Select(channel => channel.Name)],
            Windows = settings.Windows,
            LackOfLevels = table?.LackOfLevels,
        };
        analysis.Notes.AddRange([.. settings.Notes, .. table?.Notes ?? []]);
        return known is { Count: 0 }
            ? throw new InputException(
                $"{session.Trials ?? session.Recording}: there are no trials; give a table of them with --trials, or a trigger with --trial-ttl.")
            : (analysis, known);
    }

    private List<SessionPaths> Find(ParseResult parsed)
    {
        string[] recordings = _single is null ? parsed.GetValue(_recordings) ?? [] : [parsed.GetRequiredValue(_single)];
        string[] trials = parsed.GetValue(_trials) ?? [];
        if (parsed.GetValue(_list) is { } list)
        {
            return recordings.Length + trials.Length == 0
                ? ReadList(list, Tables.Settings(parsed).Encoding)
                : throw new InputException("--sessions cannot go with REC or --trials; put those in its table.");
        }

        if (TakesLogsAlone && recordings.Length == 0 && trials.Length > 0)
        {
            return [.. trials.Select(log => new SessionPaths(log, null))];
        }

        if (recordings.Length == 0)
        {
            throw new InputException("No recording was named; give one or more, or a list of them with --sessions.");
        }

        return trials.Length == 0 || trials.Length == recordings.Length
            ? [.. recordings.Select((path, i) => new SessionPaths(path, trials.ElementAtOrDefault(i)))]
            : throw new InputException(
                $"There are {recordings.Length} recordings and {trials.Length} trial tables; give --trials once for each recording.");
    }

    /// <summary>Paths in the list count from its own folder.</summary>
    private List<SessionPaths> ReadList(string path, string? encoding)
    {
        using var table = TableReader.Open(path, new() { Encoding = encoding });
        var recording = (TakesLogsAlone ? table.Find(RecordingColumn) ?? table.Find(TrialsColumn) : null) ?? table.Require(RecordingColumn);
        var trials = table.Find(TrialsColumn);
        var group = table.Find(GroupColumn);
        var animal = table.Find(AnimalColumn);
        var masker = table.Find(TrialAttributes.Masker);
        var units = table.Find(UnitsColumn);
        string? Text(TableColumn? column) => column is { } found && table[found.Index].Length > 0 ? table[found.Index] : null;
        string? PathIn(TableColumn? column) =>
            Text(column) is { } name ? Path.Combine(Path.GetDirectoryName(path) ?? "", name.Replace('\\', Path.DirectorySeparatorChar)) : null;

        List<SessionPaths> sessions = [];
        while (table.Read())
        {
            string file = PathIn(recording) ?? throw table.Error(recording.Index, "the session names no recording; fill it in or remove the row.");
            string groupName = Text(group) ?? (group is { } column ? throw table.Error(column.Index, "the session has no group; fill it in.") : "");
            sessions.Add(new(file, trials == recording ? null : PathIn(trials), groupName, Text(animal), Text(masker)) { Units = PathIn(units) });
        }

        table.Warnings.Distinct().ToList().ForEach(Log.Warning);
        return sessions.Count > 0 ? sessions : throw new InputException($"{path}: the table lists no sessions; add a row for each.");
    }
}
