using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

internal sealed class NeurometricsCommand : ICliCommand
{
    private readonly Option<double?> _z = new("--z-criterion")
    {
        Description = "The z-score that sets the neural threshold. [default: 0.5]",
        HelpName = "Z",
    };

    private readonly Option<double?> _dPrime = new("--d-prime-criterion")
    {
        Description = "The d' that sets the behavioural threshold. [default: 1]",
        HelpName = "D",
    };

    private readonly Option<string> _baseline = new("--baseline")
    {
        Description = "The trials that z-scores are taken against. [default: nogo]",
        HelpName = "nogo|all",
    };

    private readonly Option<string> _reference = new("--reference-masker")
    {
        Description = "The masker that release is measured from. [default: the unmodulated one]",
        HelpName = "NAME",
    };

    private readonly Option<bool> _drop = new("--drop-contaminated")
    {
        Description = "Leave out the rates of trials that are labelled contaminated or score too high.",
    };

    public Command Create()
    {
        var command = new Command("neurometrics", "Spike rates, z-scores, thresholds and masking release of go/no-go sessions or their logs.")
        {
            _z,
            _dPrime,
            _baseline,
            _reference,
            _drop,
        };
        var arguments = new SessionArguments(command) { TakesLogsAlone = true };
        command.Options.Add(arguments.Profile.Units);
        ResultArguments.AddTo(command, arguments.Inputs, (parsed, cancellation) => Run(parsed, arguments, cancellation));
        return command;
    }

    private AnalysisResult Run(ParseResult parsed, SessionArguments arguments, CancellationToken cancellation)
    {
        var settings = Settings(parsed);
        var paths = arguments.Sessions(parsed);
        string[] names = SessionArguments.Names(paths);
        bool IsLog(SessionPaths session) =>
            session.Trials is null && File.Exists(session.Recording)
            && !RecordingEpochs.IsRecording(session.Recording, arguments.Recording.Options(parsed));
        if (paths.FirstOrDefault(session => IsLog(session) && (session.Units ?? arguments.Profile.Units.Path(parsed)) is not null) is { } sorted)
        {
            throw new InputException($"{sorted.Recording} is a trial log, so it has no spikes for units to sort; name no units for it.");
        }

        var opened = paths.Select(session => IsLog(session) ? default : arguments.Open(parsed, session, cancellation)).ToArray();
        if (paths.Zip(opened).FirstOrDefault(pair => pair.Second.Trials?.All(trial => Stimulus.Of(trial)?.LevelDb is null) == true).First is { } unlabelled)
        {
            throw new InputException(
                $"{unlabelled.Trials ?? unlabelled.Recording}: no go trial has a level; add a level column, or use --column level=HEADER.");
        }

        List<RatedSession> sessions = [];
        List<string> notes = [];
        foreach (var (index, (analysis, _)) in opened.Index())
        {
            if (analysis is null)
            {
                sessions.Add(arguments.Tables.Read(parsed, paths[index].Recording, log => BehaviourLog.Read(log, names[index], paths[index].Masker)));
            }
            else
            {
                Log.Note($"Counting spikes in {names[index]} ({index + 1} of {opened.Length})");
                sessions.Add(new(names[index], analysis.Measure(), paths[index].Masker, parsed.GetValue(_drop), analysis.Warnings));
                var remarks = analysis.Notes.ConvertAll(note => $"{names[index]}: {note}");
                remarks.ForEach(Log.Remark);
                notes.AddRange(remarks);
            }

            sessions[^1].Notes.ToList().ForEach(Log.Warning);
            notes.AddRange(sessions[^1].Notes);
        }

        var result = Neurometrics.Analyse(
            [.. sessions.Zip(paths, (rated, path) => rated.Session with { Group = path.Group, Animal = path.Animal })], settings);
        result.Notes.ToList().ForEach(Log.Warning);
        result = result with
        {
            Notes = [.. notes, .. result.Notes],
            Sessions = [.. result.Sessions.Zip(opened, (session, input) => session with { ChannelNames = input.Analysis?.ChannelNames ?? [] })],
            Units = [.. sessions.SelectMany(session => session.AnalyseUnits(settings, result.ReferenceMasker))],
        };
        var summary = new
        {
            settings.ZCriterion,
            settings.DPrimeCriterion,
            settings.Baseline,
            result.Sessions,
            result.Groups,
            result.Anova,
            result.SimpleEffects,
            AnovaOf = result.IsBehaviourOnly ? "behavioural" : "neural",
            result.Notes,
        };
        var lines = NeurometricOutput.Lines(result, settings).Concat(UnitNeurometricOutput.Lines(result, settings));
        return new(UnitNeurometricOutput.AddTo(summary, result.Units), lines, folder =>
        {
            NeurometricOutput.WriteTables(folder, result, sessions);
            UnitNeurometricOutput.WriteTables(folder, result.Units, sessions);
            NeurometricsPage.Of(result, settings).Save(folder["report.html"]);
        });
    }

    private NeurometricSettings Settings(ParseResult parsed)
    {
        var settings = new NeurometricSettings { ReferenceMasker = parsed.GetValue(_reference) };
        settings = settings with
        {
            ZCriterion = parsed.GetValue(_z) ?? settings.ZCriterion,
            DPrimeCriterion = parsed.GetValue(_dPrime) ?? settings.DPrimeCriterion,
            Baseline = ColumnName.Fold(parsed.GetValue(_baseline) ?? "nogo") switch
            {
                "nogo" => RateBaseline.NoGo,
                "all" => RateBaseline.AllTrials,
                _ => throw new InputException($"--baseline: \"{parsed.GetValue(_baseline)}\" is unknown; use nogo or all."),
            },
        };
        Neurometrics.Check(settings);
        return settings;
    }
}
