using System.CommandLine;
using NeuroStream.Pipeline;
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

    public bool AreGiven(ParseResult parsed) => Ways(parsed) > 0;

    /// <summary>The events in order of time: those asked for, or else the recording's trials, or else its only kind of event.</summary>
    public Marker[] Read(ParseResult parsed, Recording recording, string path, int input, int inputs, CancellationToken cancellation)
    {
        if (Ways(parsed) > 1)
        {
            throw new InputException("--trials, --event and the trial triggers each give the events; choose one of them.");
        }

        var events = FileFor(parsed, _trials, input, inputs) is { } file ? _tables.ReadTrials(parsed, file, recording.Info.SampleRateHz).Trials
            : _trigger.Settings(parsed) is { } trigger ? Triggered(recording, trigger, cancellation)
            : Stored(recording, path, parsed.GetValue(_event));
        return events.Count > 0
            ? [.. events.OrderBy(marker => marker.Sample)]
            : throw new InputException($"{path}: there are no trials; check the table or the trigger.");
    }

    private static List<Marker> Triggered(Recording recording, TrialTriggerSettings trigger, CancellationToken cancellation)
    {
        var trials = new TrialList();
        using var source = recording.OpenSource();
        using var replay = new Replay(source, profile: null, new ReplayOptions { Trigger = trigger });
        replay.Run([trials], cancellation);
        return trials.All;
    }

    private static List<Marker> Stored(Recording recording, string path, string? name)
    {
        var kinds = recording.Markers.Where(marker => marker.Kind != MarkerKind.TtlFall)
            .GroupBy(marker => marker.Name, StringComparer.OrdinalIgnoreCase).ToList();
        var chosen = name is null
            ? recording.Markers.Where(marker => marker.Kind == MarkerKind.Trial).ToList()
            : kinds.Where(kind => kind.Key.Equals(name, StringComparison.OrdinalIgnoreCase)).SelectMany(kind => kind).ToList();
        if (chosen.Count == 0 && name is null && kinds is [var only])
        {
            Log.Note($"{path}: using the {Wording.Count(only.Count(), "event")} named {only.Key}.");
            return [.. only];
        }

        return chosen.Count > 0 ? chosen : throw new InputException(kinds.Count == 0
            ? $"{path} has no trials or events of its own; give their times with --trials FILE."
            : $"{path} has no {(name is null ? "trials" : $"event named \"{name}\"")}; "
                + $"give --trials FILE, or --event with one of {Wording.List(kinds.Select(kind => kind.Key))}.");
    }

    private int Ways(ParseResult parsed) =>
        new[] { Files(parsed).Length > 0, parsed.GetValue(_event) is not null, _trigger.Settings(parsed) is not null }.Count(given => given);

    private sealed class TrialList : IStreamObserver
    {
        public List<Marker> All { get; } = [];

        public void OnMarker(Marker marker)
        {
            if (marker.Kind == MarkerKind.Trial)
            {
                All.Add(marker);
            }
        }
    }
}
