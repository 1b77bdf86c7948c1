using System.CommandLine;
using NeuroStream.Experiments;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Licks;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The inputs of a command that analyses curves, one for each condition, and the options that turn a recording into epochs.</summary>
internal sealed class CurveArguments
{
    private const int MostChannels = 64;
    private const double LongestSideS = 60;

    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = "A recording with events, or a table with time in its first column and a curve in each other.",
    };

    private readonly Option<string?> _names = new("--names")
    {
        Description = "The conditions' names, one for each input. [default: the files']",
        HelpName = "A,B",
    };

    private readonly Option<string[]> _channel = new("--channel")
    {
        Description = "Channels by name or index from 0, or a table's columns. [default: all]",
        HelpName = "A,B",
    };

    private readonly Option<double> _before = new("--before-s")
    {
        Description = "An epoch's length before its event.",
        DefaultValueFactory = _ => 2,
        HelpName = "S",
    };

    private readonly Option<double> _after = new("--after-s")
    {
        Description = "An epoch's length after its event.",
        DefaultValueFactory = _ => 2,
        HelpName = "S",
    };

    private readonly RangeOption _window = new("--window-ms", "An epoch from its event, such as -200-500, in place of --before-s and --after-s.")
    {
        MayStartBelowZero = true,
    };

    private readonly Option<string[]> _lickFiles = new("--licks")
    {
        Description = "Use the bouts in this file as events: one for each recording, in order.",
        HelpName = "FILE",
    };

    private readonly RecordingArguments _recording = new();
    private readonly LickArguments _licks;
    private readonly TableOptions _tables;
    private readonly EventArguments _events;

    public CurveArguments(Command command, int fewestInputs, int mostInputs)
    {
        _inputs.Arity = new(fewestInputs, mostInputs);

        // The built-in parser makes no array of an argument that takes just one value.
        _inputs.CustomParser = given => [.. given.Tokens.Select(token => token.Value)];
        command.Arguments.Add(_inputs);
        command.AddOptions(mostInputs > 1 ? [_names] : []);
        command.AddOptions(_channel, _before, _after, _window, _lickFiles);
        _licks = new(command);
        _recording.AddOptionsTo(command, takesTables: true);
        _tables = new(command, [.. TableOptions.TrialColumns, .. LickTable.Columns]);
        _events = new(command, _tables);
    }

    public IEnumerable<string> Files(ParseResult parsed) =>
        [.. parsed.GetRequiredValue(_inputs), .. parsed.GetValue(_lickFiles) ?? [], .. _events.Files(parsed)];

    /// <summary>Opens every input, so that a mistake in the last shows before the first is read through.</summary>
    public CurveSet[] Open(ParseResult parsed, CancellationToken cancellation)
    {
        string[] paths = parsed.GetRequiredValue(_inputs), names = Names(parsed, paths);
        return [.. paths.Select((path, input) => Open(parsed, path, input, paths.Length, cancellation) with { Name = names[input] })];
    }

    private string[] Names(ParseResult parsed, string[] paths)
    {
        if (parsed.GetValue(_names)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) is { } given)
        {
            return given.Length == paths.Length && given.Distinct().Count() == given.Length
                ? given
                : throw new InputException(
                    $"--names must give {Wording.Count(paths.Length, "different name")}, one for each input, with commas between them.");
        }

        string[] names = [.. paths.Select(path => Directory.Exists(path) ? FileName.Of(path) : Path.GetFileNameWithoutExtension(path))];
        return names.Distinct().Count() == names.Length ? names : [.. names.Select((name, input) => $"{name} {input + 1}")];
    }

    private CurveSet Open(ParseResult parsed, string path, int input, int inputs, CancellationToken cancellation)
    {
        var options = _recording.Options(parsed);
        string[] chosen = parsed.GetValue(_channel) ?? [];
        bool hasLicks = _licks.AreGiven(parsed) || parsed.GetValue(_lickFiles) is [_, ..];
        if (!RecordingEpochs.IsRecording(path, options))
        {
            return hasLicks || _events.AreGiven(parsed) || NamesSides(parsed) || _window.Range(parsed) is not null
                ? throw new InputException(
                    $"{path} is no recording of a known format; drop the options for events and epochs, or give --channels if it is headerless.")
                : _tables.Read(parsed, path, table => CurveSet.FromTable(table, chosen, options.SampleRateHz, Log.Warning));
        }

        var (beforeS, afterS) = Sides(parsed);
        var recording = _recording.Open(parsed, path);
        int[] channels = chosen.Length > 0
            ? RecordingEpochs.Channels(recording.Info, path, chosen, ChannelOption.Echo)
            : [.. Enumerable.Range(0, recording.Info.ChannelCount)];
        if (channels.Length > MostChannels)
        {
            throw new InputException($"{path}: {channels.Length} channels is over the limit of {MostChannels} at a time; choose some with --channel.");
        }

        long[] events = hasLicks
            ? BoutStarts(parsed, recording, path, EventArguments.FileFor(parsed, _lickFiles, input, inputs))
            : [.. _events.Read(parsed, recording, path, input, inputs, cancellation).Select(marker => marker.Sample)];
        return CurveSet.FromRecording(recording, path, channels, events, beforeS, afterS, cancellation);
    }

    private bool NamesSides(ParseResult parsed) => parsed.IsGiven(_before) || parsed.IsGiven(_after);

    private (double BeforeS, double AfterS) Sides(ParseResult parsed)
    {
        if (_window.Range(parsed) is var (fromMs, toMs))
        {
            return !NamesSides(parsed) && fromMs is <= 0 and >= -1000 * LongestSideS && toMs <= 1000 * LongestSideS
                ? (Math.Abs(fromMs) / 1000, toMs / 1000)
                : throw new InputException(
                    $"--window-ms must hold the event and reach at most {LongestSideS} s either side, as in -200-500; give it or --before-s and --after-s.");
        }

        double beforeS = parsed.GetValue(_before), afterS = parsed.GetValue(_after);
        return beforeS is >= 0 and <= LongestSideS && afterS is >= 0 and <= LongestSideS
            ? (beforeS, afterS)
            : throw new InputException($"--before-s and --after-s are {beforeS} and {afterS}; give 0 to {LongestSideS} s for each.");
    }

    private long[] BoutStarts(ParseResult parsed, Recording recording, string path, string? lickFile)
    {
        if (_events.AreGiven(parsed))
        {
            throw new InputException("The options for licks and those for trials both give the events; choose one of them.");
        }

        var licks = lickFile is null ? _licks.FromLine(parsed, recording, path) : _licks.FromFile(parsed, lickFile, _tables);
        long[] starts =
        [
            .. _licks.Bouts(parsed, lickFile ?? path, licks)
            .Select(bout => (long)Math.Round(Math.Clamp(bout.StartS * recording.Info.SampleRateHz, -1e15, 1e15))),
        ];
        return starts.Length > 0 ? starts : throw new InputException(
            $"{lickFile ?? path}: its {Wording.Count(licks.OnsetsS.Length, "lick")} make no bout; lower --min-licks or raise --max-gap-s.");
    }
}
