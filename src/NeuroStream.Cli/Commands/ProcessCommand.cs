using System.CommandLine;
using NeuroStream.Analysis.Quality;
using NeuroStream.Cli.Quality;
using NeuroStream.Experiments;
using NeuroStream.Experiments.Quality;

namespace NeuroStream.Cli.Commands;

/// <summary>Replays a recording into tables, a summary and a report.</summary>
internal sealed class ProcessCommand : ICliCommand
{
    private readonly RecordingArguments _recording = new();
    private readonly ProfileArguments _profile = new();
    private readonly TrialTriggerArguments _trigger = new();
    private readonly Option<string> _out = new("--out") { Description = "The folder for the results.", HelpName = "DIR", Required = true };
    private readonly Option<string> _trials = new("--trials") { Description = "A table of trials, or a stimulus log to join to the trigger.", HelpName = "FILE" };
    private readonly Option<bool> _noReport = new("--no-report") { Description = "Leave out report.html, which is faster." };
    private readonly RulesOption _rules = new("Try closed-loop rules, and write their decisions to triggers.csv. Nothing is sent.");

    public Command Create()
    {
        var command = new Command("process", "Replay a recording as fast as possible into spikes.csv, trials.csv, summary.json and report.html.")
        {
            _out, _trials, _noReport, _rules,
        };
        _recording.AddTo(command);
        _profile.AddTo(command);
        command.Options.Add(_profile.Units);
        _trigger.AddTo(command);
        var tables = new TableOptions(command, TableOptions.TrialColumns);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, tables, cancellation), cancellation));
        return command;
    }

    private static void Print(SessionSummary summary, string? report)
    {
        Console.WriteLine($"{summary.Verdict.ToString().ToUpperInvariant()}: {summary.Spikes} spikes{StatusText.Copies(summary.Copies)} "
            + $"and {summary.Rejected} rejected events in {summary.DurationS:0.#} s, {summary.GoodChannels} of {summary.Channels} channels good"
            + (summary.OpenChannels > 0 ? $" and {summary.OpenChannels} open" : "")
            + (summary.Trials.Total > 0 ? $", {summary.Trials.Clean} of {summary.Trials.Total} trials clean" : ""));
        foreach (var reason in summary.Reasons)
        {
            if (reason.Grade != Grade.Pass || reason.Rule is SessionRules.PolarityRule or UnitRules.Rule)
            {
                Console.WriteLine($"  {Log.Printable(reason.Text)}");
            }
        }

        if (report is not null)
        {
            Console.WriteLine($"Report: {Log.Printable(report)}");
        }
    }

    private void Run(ParseResult parsed, TableOptions tables, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(_recording.Path), folder = parsed.GetRequiredValue(_out);
        string? trials = parsed.GetValue(_trials);
        var replay = _profile.ReplayOptions(parsed) with { Trigger = _trigger.Settings(parsed) };
        var recording = _recording.Open(parsed);
        var settings = _profile.Settings(parsed, recording);
        var edges = RecordingTrials.Edges(recording, replay.Trigger, cancellation);
        var table = trials is null ? null : tables.ReadTrials(parsed, trials, recording, edges, refusesOutside: false);
        using var triggers = _rules.Read(parsed) is { } rules ? new TriggerTable(rules, recording.Info) : null;
        string? triggersPath = null;
        var options = new QualityOptions(settings.Profile)
        {
            Replay = replay,
            Trials = table,
            TrialsName = trials,
            Follower = triggers is null ? null : run => triggers.Begin(triggersPath!, run),
            TakesPictures = !parsed.GetValue(_noReport),
        };
        using var session = new SessionQuality(path, recording, options.With(settings));
        using var output = new OutputFolder(folder, path, trials, _rules.Path(parsed));
        SessionResults.Claim(output, withSpikes: true, withReport: !parsed.GetValue(_noReport));
        triggersPath = triggers is null ? null : output[TriggerTable.FileName];
        foreach (string note in session.Notes)
        {
            Log.Remark(note);
        }

        var summary = output.Writing(() =>
        {
            using var closedBeforeCommit = triggers;
            using var progress = new ProgressLine();
            return SessionResults.Write(session, output, withSpikes: true, frames => progress.Advance((double)frames / recording.FrameCount), cancellation);
        });
        output.Commit();
        if (session.WindowNote is { } windowNote)
        {
            Log.Remark(windowNote);
        }

        foreach (string warning in new[] { session.WindowWarning, session.ColumnNote }.OfType<string>())
        {
            Log.Warning(warning);
        }

        Print(summary, session.Pictures is null ? null : Path.Combine(folder, SessionResults.Report));
        triggers?.Print();
    }
}
