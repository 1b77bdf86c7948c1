using System.CommandLine;
using NeuroStream.Cli.Quality;
using NeuroStream.Experiments;
using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Reports;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Cli.Commands;

/// <summary>Finds the units in a recording, and writes them with a report.</summary>
internal sealed class LearnCommand : ICliCommand
{
    private readonly RecordingArguments _recording = new();
    private readonly ProfileArguments _profile = new();
    private readonly UnitsOption _previous = new("--previous", "Units learnt earlier. Those that are found again keep their numbers.");
    private readonly Option<bool> _noReport = new("--no-report") { Description = "Leave out the report." };
    private readonly Option<string> _out = new("--out")
    {
        Description = "The file for the units. The report goes beside it, ending in .html.",
        HelpName = "FILE.json",
        Required = true,
    };

    public Command Create()
    {
        var command = new Command("learn", "Find the neurons in a recording, so that --units can sort spikes into them, live or in replay.")
        {
            _out, _previous, _noReport,
        };
        _recording.AddTo(command);
        _profile.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, cancellation), cancellation));
        return command;
    }

    private static void Print(UnitSet set)
    {
        int single = set.Units.Count(unit => unit.IsSingle);
        Console.WriteLine($"{Wording.Count(single, "single unit")} and {Wording.Count(set.Units.Count - single, "mixture")} in {set.LearntS:0.#} s of signal");
        foreach (var unit in set.Units)
        {
            Console.WriteLine($"  {UnitWording.Name(unit.Number, unit.IsSingle)} on {Log.Printable(set.Origin.Channels[unit.MainChannel].Name)}: "
                + $"{unit.AmplitudeUv:0} µV, {unit.RateHz:0.#} Hz, isolation {unit.Isolation:0.0}{(unit.IsSingle ? "" : $"; {unit.MixtureReason}")}");
        }
    }

    private void Run(ParseResult parsed, CancellationToken cancellation)
    {
        string input = parsed.GetRequiredValue(_recording.Path), path = parsed.GetRequiredValue(_out);
        string report = Path.ChangeExtension(path, ".html"), reportName = Path.GetFileName(report);
        if (report.Equals(path, StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"--out \"{path}\" is the name that the report gets; end it in .json.");
        }

        var previous = _previous.Read(parsed);
        bool withReport = !parsed.GetValue(_noReport);
        using var output = OutputFolder.ForFile(path, out string staged, input);
        output.Claim(withReport ? [reportName] : []);
        output.Retire(reportName);

        var set = Listen(parsed, previous, cancellation).Learn(previous, cancellation);
        output.Writing(() =>
        {
            File.WriteAllText(staged, set.ToJson());
            if (withReport)
            {
                UnitsReport.Build(set, input).Save(output[reportName]);
            }
        });

        output.Commit();
        Print(set);
        if (withReport)
        {
            Console.WriteLine($"Report: {Log.Printable(report)}");
        }
    }

    private UnitLearner Listen(ParseResult parsed, UnitSet? previous, CancellationToken cancellation)
    {
        var recording = _recording.Open(parsed);
        if (previous?.Origin.StreamMismatch(recording.Info) is { } reason)
        {
            throw new InputException($"{_previous.Name}: those units were learnt {reason}; name units from the same electrodes, or none.");
        }

        // Old units add spikes to the detector's, and so would sway what is learnt.
        var settings = _profile.Settings(parsed, recording)
            .WithoutLoggedUnits($"The session's own units play no part in learning. {_previous.Name} with the session keeps their numbers.");
        var origin = UnitOrigin.Of(recording.Info, settings.Profile);
        if (settings.Steps?.Select(step => step.Profile).OfType<DenoiserProfile>().Any(later => origin.Mismatch(recording.Info, later) is not null) == true)
        {
            throw new InputException("The session's filter or reference was changed while it was recorded; name the settings to learn with by --profile.");
        }

        using var source = recording.OpenSource();
        using var replay = new Replay(source, settings.Profile, _profile.ReplayOptions(parsed) with { Steps = settings.Steps });
        foreach (string note in settings.Notes.Concat(replay.Notes))
        {
            Log.Remark(note);
        }

        var learner = new UnitLearner(recording.Info, settings.Profile);
        using var progress = new ProgressLine();
        replay.Run([new FrameCounter(frames => progress.Advance((double)frames / recording.FrameCount)), new LearningObserver(learner)], cancellation);
        return learner;
    }
}
