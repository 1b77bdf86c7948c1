using System.CommandLine;
using NeuroStream.Experiments;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options that say which moments of a recording to cut epochs around.</summary>
internal sealed class EventArguments
{
    private readonly TableOptions _tables;
    private readonly TrialTriggerArguments _trigger = new();

    private readonly Option<string[]> _trials = new("--trials")
    {
        Description = "A table of trials or events: one for each recording, in order.",
        HelpName = "FILE",
    };

    private readonly Option<string?> _event = new("--event")
    {
        Description = "Use the recording's notes or TTL rises of this name as the events.",
        HelpName = "NAME",
    };

    public EventArguments(Command command, TableOptions tables)
    {
        _tables = tables;
        command.Options.Add(_trials);
        command.Options.Add(_event);
        _trigger.AddTo(command);
    }

    /// <summary>The file that a repeatable option gives for one of several inputs, or null if it is not used.</summary>
    public static string? FileFor(ParseResult parsed, Option<string[]> option, int input, int inputs) => parsed.GetValue(option) switch
    {
        null or [] => null,
        var files when files.Length == inputs => files[input],
        var files => throw new InputException(
            $"{option.Name} is given {Wording.Count(files.Length, "time")} for {Wording.Count(inputs, "input")}; give it once for each, in order."),
    };

    public string[] Files(ParseResult parsed) => parsed.GetValue(_trials) ?? [];

    public bool AreGiven(ParseResult parsed) =>
        Files(parsed).Length > 0 || parsed.GetValue(_event) is not null || _trigger.Settings(parsed) is not null;

    /// <summary>The events in order of time: those asked for, or else the recording's trials, or else its only kind of event.</summary>
    public Marker[] Read(ParseResult parsed, Recording recording, string path, int input, int inputs, CancellationToken cancellation)
    {
        string? name = parsed.GetValue(_event);
        var triggered = RecordingTrials.Edges(recording, _trigger.Settings(parsed), cancellation);
        if (name is not null && triggered is not null)
        {
            throw new InputException("--event and the trial triggers each give the events; choose one of them.");
        }

        List<Marker> Stored() => RecordingEvents.Stored(recording, path, name, Log.Note);
        var edges = name is null ? triggered : Stored;
        var table = FileFor(parsed, _trials, input, inputs) is { } file ? _tables.ReadTrials(parsed, file, recording, edges) : null;
        table?.Notes.ToList().ForEach(Log.Remark);
        var events = table?.Trials ?? (edges ?? Stored)();
        return events.Count > 0
            ? [.. events.OrderBy(marker => marker.Sample)]
            : throw new InputException($"{path}: there are no trials; check the table or the trigger.");
    }
}
