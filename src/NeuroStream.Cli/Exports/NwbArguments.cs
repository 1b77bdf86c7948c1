using System.CommandLine;
using NeuroStream.Experiments;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Exports;

/// <summary>The options that only an NWB file has a use for: its trials, and whose session it is.</summary>
internal sealed class NwbArguments
{
    private readonly Option<string> _trials = new("--trials")
    {
        Description = "For NWB, a table of trials, or a stimulus log to join to the trigger.",
        HelpName = "FILE",
    };

    private readonly Option<string> _details = new("--metadata")
    {
        Description = "For NWB, details of the subject and the session, such as subject_id, species, sex and age.",
        HelpName = "FILE.json",
    };

    private readonly MetadataArguments _metadata = new();
    private readonly TableOptions _tables;

    public NwbArguments(Command command)
    {
        int others = command.Options.Count;
        command.Options.Add(_details);
        _metadata.AddTo(command);
        command.Options.Add(_trials);
        Trigger.AddTo(command);
        _tables = new(command, TableOptions.TrialColumns);
        Options = [.. command.Options.Skip(others)];
    }

    public IReadOnlyList<Option> Options { get; }

    public TrialTriggerArguments Trigger { get; } = new();

    public string?[] Inputs(ParseResult parsed) => [parsed.GetValue(_trials), parsed.GetValue(_details)];

    public TrialTable? Trials(ParseResult parsed, Recording recording, CancellationToken cancellation) => parsed.GetValue(_trials) is { } path
        ? _tables.ReadTrials(parsed, path, recording, RecordingTrials.Edges(recording, Trigger.Settings(parsed), cancellation))
        : null;

    /// <summary>The options come before the file, and the file before what the recording says.</summary>
    public NwbDetails Details(ParseResult parsed, string input, Recording recording)
    {
        var given = _metadata.Metadata(parsed).AsEnumerable();
        if (parsed.GetValue(_details) is { } path)
        {
            given = File.Exists(path)
                ? [.. DetailsFile.Parse(path, SettingsFile.ReadText(path)), .. given]
                : throw new InputException($"--metadata: there is no file \"{path}\"; check the path.");
        }

        if (given.Select(field => field.Key).Where(key => NwbDetails.KnownName(key) is null).ToList() is [_, ..] unknown)
        {
            Log.Remark($"NWB has no place for {Wording.List(unknown)}, which the file keeps in its notes.");
        }

        string description = $"Extracellular recording {FileName.Of(input)}.";
        var details = new NwbDetails([.. RecordedDetails.Of(input, recording), .. given], RecordedDetails.GuessStart(input, recording), description);
        if (!details.IsStartGiven)
        {
            Log.Warning($"The start is taken from the file's time of change, as {details.Start:yyyy-MM-dd HH:mm}; "
                + $"if that is wrong, give --field {NwbDetails.StartKey}=TIME.");
        }

        return details;
    }
}
