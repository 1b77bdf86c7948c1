using System.CommandLine;
using NeuroStream.Experiments;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Events on another device's clock.</summary>
/// <param name="Headers">Of the columns that describe them.</param>
/// <param name="Rows">Each event's cells.</param>
/// <param name="TimesS">Each event's time.</param>
internal sealed record OtherEvents(IReadOnlyList<string> Headers, IReadOnlyList<IReadOnlyList<string>> Rows, IReadOnlyList<double> TimesS);

/// <summary>The options that say where another device's sync edges and events are: in tables, or in its own recording.</summary>
internal sealed class OtherDeviceArguments
{
    private readonly TableOptions _tables;
    private readonly SyncLineArguments _line = new("--other", "the other recording");
    private readonly Option<string> _edges = new("--edges") { Description = "A table of the sync edges' times on the other clock.", HelpName = "FILE" };
    private readonly Option<string> _events = new("--events") { Description = "A table of trials or events on the other clock.", HelpName = "FILE" };
    private readonly Option<string> _other = new("--other") { Description = "The other device's recording, in place of --edges.", HelpName = "REC" };
    private readonly Option<string> _stream = new("--other-stream") { Description = "Its stream, as listed by info.", HelpName = "NAME" };

    private readonly Option<string> _edgesColumn = new("--edges-column")
    {
        Description = "The header or number of the times in --edges, if it has other columns.",
        HelpName = "HEADER",
    };

    private readonly Option<string> _event = new("--other-event")
    {
        Description = "Place its notes or TTL rises of this name. By default, its trials.",
        HelpName = "NAME",
    };

    private readonly Option<double?> _rate = new("--other-rate")
    {
        Description = "The other device's rate, for a table that counts its samples or frames.",
        HelpName = "HZ",
    };

    private Recording? _recording;

    public OtherDeviceArguments(Command command)
    {
        command.AddOptions(_events, _edges, _edgesColumn, _rate, _other, _stream, _event);
        _line.AddTo(command);
        _tables = new(command, TableOptions.TrialColumns);
    }

    public string?[] Files(ParseResult parsed) => [parsed.GetValue(_edges), parsed.GetValue(_events), parsed.GetValue(_other)];

    /// <returns>Null if none were given.</returns>
    public IReadOnlyList<double>? Edges(ParseResult parsed, CancellationToken cancellation)
    {
        var line = _line.Line(parsed);
        if (parsed.GetValue(_edges) is { } path)
        {
            return line is null ? EdgeTable(parsed, path) : throw new InputException($"--edges and {_line.Names} each give the edges; choose one.");
        }

        if (line is null && parsed.GetValue(_other) is null)
        {
            return null;
        }

        return OtherClock.EdgesOf(
            Other(parsed), line ?? throw new InputException($"--other needs its sync line; add {_line.Names}."), _line.Prefix, cancellation);
    }

    public OtherEvents Events(ParseResult parsed)
    {
        if (parsed.GetValue(_events) is not { } path)
        {
            return parsed.GetValue(_other) is null
                ? throw new InputException("There are no events to place; give a table of them with --events, or a recording with --other.")
                : RecordedEvents(parsed);
        }

        if (parsed.GetValue(_event) is not null)
        {
            throw new InputException("--events and --other-event each give the events; choose one.");
        }

        var log = _tables.Read(parsed, path, table =>
        {
            var start = TrialTable.FindStart(table) ?? table.Require(TrialAttributes.Start);
            return StimulusLog.Read(table, start, Rate(parsed, table, start));
        });
        var rows = log.WithDurations();
        return new(rows.Headers, rows.Rows, log.TimesS!);
    }

    private Recording Other(ParseResult parsed)
    {
        string path = parsed.GetValue(_other) ?? throw new InputException($"{_line.Names} names a line of another recording; add --other.");

        // Only a threshold needs a scale, and where the file has none, it is in the file's own steps.
        var options = new RecordingOptions { Stream = parsed.GetValue(_stream), FallbackMicrovoltsPerStep = 1, JudgesScale = false };
        return _recording ??= RecordingArguments.Open(path, options);
    }

    private OtherEvents RecordedEvents(ParseResult parsed)
    {
        var other = Other(parsed);
        string? name = parsed.GetValue(_event);
        var events = name is null
            ? other.OwnTrials()
            : [.. other.Markers.Where(marker => marker.Kind != MarkerKind.TtlFall && marker.Name.Equals(name, StringComparison.OrdinalIgnoreCase))];
        if (events.Count == 0)
        {
            throw new InputException($"{parsed.GetValue(_other)} has no {(name is null ? "trials" : $"event named \"{name}\"")}; "
                + $"give --events FILE, or --other-event with one of {Wording.List(other.Markers.Select(marker => marker.Name).Distinct())}.");
        }

        string[] keys = [.. events.SelectMany(marker => marker.Attributes.Keys).Distinct()];
        string[] Cells(Marker marker) => [marker.Name, .. keys.Select(key => marker.Attributes.GetValueOrDefault(key, ""))];
        double TimeS(Marker marker) => (marker.Sample - (marker.Kind == MarkerKind.TtlRise ? 0.5 : 0)) / other.Info.SampleRateHz;
        return new(["event", .. keys], [.. events.Select(Cells)], [.. events.Select(TimeS)]);
    }

    private double[] EdgeTable(ParseResult parsed, string path)
    {
        // --column, --sheet and --header-row describe the table of events.
        var settings = _tables.Settings(parsed);
        using var table = TableReader.Open(path, new() { DecimalMark = settings.DecimalMark, Encoding = settings.Encoding });
        string? chosen = parsed.GetValue(_edgesColumn) ?? (table.ColumnCount == 1 ? "1" : null);
        int index = chosen is null
            ? throw new InputException($"{path} has {table.ColumnCount} columns; name that of the edges' times with {_edgesColumn.Name}.")
            : table.IndexOf(chosen);
        var column = new TableColumn(TrialAttributes.Start, index, TrialAttributes.Start.MatchChosen(table.Headers[index]).Scale);
        double[] timesS = StimulusLog.Times(table, column, Rate(parsed, table, column));
        table.Warnings.Distinct().ToList().ForEach(Log.Warning);
        int back = Enumerable.Range(1, Math.Max(0, timesS.Length - 1)).FirstOrDefault(edge => timesS[edge] <= timesS[edge - 1]);
        return back == 0 ? timesS : throw new InputException(
            $"{path}: edge {back + 1}, at {timesS[back]} s, is not later than the one before; list each rising edge once, from one run of the clock.");
    }

    /// <summary>NaN where it is not needed, so that it cannot be used by mistake.</summary>
    private double Rate(ParseResult parsed, TableReader table, TableColumn times) => parsed.GetValue(_rate) switch
    {
        null when times.Scale == 0 => throw new InputException($"{table.Path} counts samples; give the other device's rate with {_rate.Name}."),
        null => double.NaN,
        > 0 and < 1e10 and var rateHz => rateHz,
        var other => throw new InputException($"{_rate.Name} is {other}; give a rate in Hz."),
    };
}
