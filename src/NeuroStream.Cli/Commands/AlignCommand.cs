using System.CommandLine;
using NeuroStream.Experiments;
using NeuroStream.Pipeline.Clocks;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Commands;

/// <summary>Writes another device's events as a table on a recording's clock, which any command takes as its trials.</summary>
internal sealed class AlignCommand : ICliCommand
{
    private const string Events = "events.csv", Unplaced = "unplaced.csv", Pairs = "pairs.csv", Summary = "summary.json";

    private readonly RecordingArguments _recording = new();
    private readonly SyncArguments _sync = new();
    private readonly Option<string> _out = new("--out") { Description = "The folder for the results.", HelpName = "DIR", Required = true };

    private readonly Option<double?> _offset = new("--sync-offset-s")
    {
        Description = "For a regular wave: about when the other clock read 0, in seconds of this recording.",
        HelpName = "S",
    };

    public Command Create()
    {
        var command = new Command("align", "Place another device's events in a recording, by a sync line that both share.") { _out };
        _sync.AddTo(command);
        command.Options.Add(_offset);
        var other = new OtherDeviceArguments(command);
        _recording.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, other, cancellation), cancellation));
        return command;
    }

    /// <returns>How many were placed.</returns>
    private static int WriteEvents(OutputFolder output, OtherEvents events, OtherClock alignment)
    {
        using var placed = CsvOutput.Create(output[Events]);
        using var unplaced = CsvOutput.Create(output[Unplaced]);
        placed.Row(["start_sample", "other_clock_s", .. events.Headers.Select(StimulusLog.Renamed)]);
        unplaced.Row(["reason", "other_clock_s", .. events.Headers]);
        int count = 0;
        foreach (var (timeS, cells) in events.TimesS.Zip(events.Rows))
        {
            var (sample, reason) = alignment.Place(timeS);
            var row = sample is null ? unplaced.Text(reason) : placed.Integer(sample);
            row.Number(timeS).Texts(cells).EndRow();
            count += sample is null ? 0 : 1;
        }

        return count;
    }

    private static void WritePairs(string path, IReadOnlyList<ClockPair> pairs)
    {
        using var table = CsvOutput.Create(path);
        table.Row("sample", "other_clock_s", "stretch", "residual_us");
        foreach (var pair in pairs)
        {
            table.Integer(pair.Sample).Number(pair.TimeS).Integer(pair.Stretch).Number(pair.ResidualUs).EndRow();
        }
    }

    private static IEnumerable<string> Warnings(OtherClock alignment, OtherEvents events, int placed)
    {
        if (placed < events.Rows.Count)
        {
            yield return $"{events.Rows.Count - placed} of {events.Rows.Count} events have no place in the recording; {Unplaced} says why.";
        }

        if (alignment.Fit.Stretches > 1)
        {
            yield return $"The clocks had to be tied {alignment.Fit.Stretches} times, because one of them jumped or had a gap of estimated length.";
        }

        if (events.TimesS.Count(timeS => alignment.IsFarFromAnyPair(timeS) && alignment.Place(timeS).Sample is not null) is > 0 and int far)
        {
            yield return $"{far} of the placed events are over {ClockPairs.StaleS} s from any pair of edges, and may have drifted.";
        }
    }

    private void Run(ParseResult parsed, OtherDeviceArguments other, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(_recording.Path);
        using var output = new OutputFolder(parsed.GetRequiredValue(_out), [path, .. other.Files(parsed)]);
        output.Claim(Events, Unplaced, Pairs, Summary);
        var recording = _recording.Open(parsed);
        var events = other.Events(parsed);
        var alignment = Align(parsed, recording, path, other.Edges(parsed, cancellation), cancellation);
        var fit = alignment.Fit;
        int placed = output.Writing(() => WriteEvents(output, events, alignment));
        if (placed == 0)
        {
            throw new InputException($"None of the {events.Rows.Count} events has a place in {path}; check that their times are on the edges' clock.");
        }

        string[] warnings = [.. Warnings(alignment, events, placed)];
        output.Writing(() =>
        {
            WritePairs(output[Pairs], alignment.Pairs);
            JsonOutput.Save(output[Summary], new
            {
                NeurostreamVersion = Product.Version,
                Recording = path,
                SecondClock = fit,
                alignment.MissedHere,
                alignment.MissedThere,
                Placed = placed,
                Unplaced = events.Rows.Count - placed,
                Warnings = warnings,
                alignment.Notes,
            });
        });
        output.Commit();
        alignment.Notes.ToList().ForEach(Log.Remark);
        Array.ForEach(warnings, Log.Warning);
        Console.WriteLine($"{placed} of {events.Rows.Count} events placed by {fit.Pairs} pairs of edges, "
            + $"with a residual of {fit.ResidualUs} us (worst {fit.WorstResidualUs} us)");
        Console.WriteLine($"Events: {Log.Printable(Path.Combine(output.Path, Events))}");
    }

    private OtherClock Align(ParseResult parsed, Recording recording, string path, IReadOnlyList<double>? edgesS, CancellationToken cancellation)
    {
        var settings = _sync.Settings(parsed);
        double? offsetS = parsed.GetValue(_offset);
        if (edgesS is null)
        {
            return settings is null && offsetS is null
                ? OtherClock.Recorded(recording, path, cancellation)
                : throw new InputException("The --sync options need the other device's sync edges; add --edges or --other.");
        }

        return settings is null
            ? throw new InputException($"The recording's own sync line is not named; add {_sync.LineNames}.")
            : OtherClock.Match(recording, settings with { OffsetS = offsetS }, edgesS, cancellation);
    }
}
