using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

internal sealed class ThresholdCommand : ICliCommand
{
    private readonly Command _command = new("threshold", "Find a sensory threshold and its interval from evoked potentials or spike rates.");

    private readonly Argument<string> _input = new("INPUT")
    {
        Description = "A recording with trials, or a table with a level column and one sweep a row.",
    };

    private readonly Option<ResponseMeasure> _measure = new("--measure")
    {
        Description = "What responds. [default: evoked]",
        HelpName = "evoked|spikes",
    };

    private readonly SweepArguments _sweeps = new();
    private readonly SessionArguments _session;

    public ThresholdCommand()
    {
        _command.Options.Add(_measure);
        _sweeps.AddTo(_command);
        _session = new(_command, _input, SweepTable.SpikeRate);
    }

    public Command Create()
    {
        ResultArguments.AddTo(_command, _session.Inputs, Run);
        return _command;
    }

    private AnalysisResult Run(ParseResult parsed, CancellationToken cancellation)
    {
        var paths = _session.Sessions(parsed)[0];
        var measure = Enum.IsDefined(parsed.GetValue(_measure))
            ? parsed.GetValue(_measure)
            : throw new InputException("--measure is unknown; use evoked or spikes.");
        var settings = _sweeps.Settings(parsed);
        settings = settings with
        {
            OnlyMeasure = measure,
            Threshold = settings.Threshold with { Measure = measure },
            TriggerChannel = _session.TriggerChannel(parsed),
        };
        if (measure == ResponseMeasure.Spikes && (settings.BandHz is not null || settings.RejectUv is not null))
        {
            throw new InputException("--band and --reject-uv apply to evoked potentials; remove them, or remove --measure spikes.");
        }

        var options = _session.Recording.Options(parsed);
        bool isRecording = paths.Trials is not null || RecordingEpochs.IsRecording(paths.Recording, options);
        var findings = isRecording
            ? FromRecording(parsed, paths, settings, cancellation)
            : FromTable(parsed, paths.Recording, settings, options.SampleRateHz);
        if (findings.Conditions.All(condition => condition.Result.Outcome == ThresholdOutcome.TooFewTrials))
        {
            int levels = findings.Conditions.Select(condition => condition.Result.Levels.Count).DefaultIfEmpty().Max();
            string cause = $"{paths.Trials ?? paths.Recording}: a threshold needs trials at 3 or more levels, and there are {levels}.";
            throw new InputException(string.Join(' ', [cause, .. findings.Notes]));
        }

        findings.AllNotes.ToList().ForEach(Log.Warning);
        return new(ThresholdOutput.Summary(findings), ThresholdOutput.Lines(findings), folder => ThresholdOutput.Save(folder, findings));
    }

    private ThresholdFindings FromRecording(ParseResult parsed, SessionPaths paths, AnswerSettings settings, CancellationToken cancellation)
    {
        var analysis = _session.Open(parsed, paths, cancellation).Analysis;
        var (answers, plan) = analysis.FindThresholds(settings);
        var measure = settings.Threshold.Measure;
        var tried = answers.Conditions.Where(one => one.Threshold(measure) is not null);
        return new(
            paths.Recording,
            settings.Threshold,
            [.. tried.Select(one => new ConditionThreshold(one.Condition, one.Threshold(measure)!))],
            measure == ResponseMeasure.Evoked ? plan.Filter : null,
            measure == ResponseMeasure.Evoked ? plan.Filter.WindowMs : (1000 * plan.Trials.OffsetS, 1000 * (plan.Trials.OffsetS + plan.Trials.WindowS)),
            [.. analysis.Notes, .. answers.Notes]);
    }

    private ThresholdFindings FromTable(ParseResult parsed, string path, AnswerSettings settings, double? rateHz)
    {
        bool isEvoked = settings.Threshold.Measure == ResponseMeasure.Evoked;
        if (settings.Channels is not null || (!isEvoked && settings.WindowMs is not null))
        {
            throw new InputException(
                $"{path} is a table, so {(settings.Channels is null ? "--window-ms cannot change its rates" : "it has no channels")}; remove that option.");
        }

        if (rateHz is null && (settings.BandHz is not null || settings.WindowMs is not null || settings.RejectUv is not null))
        {
            throw new InputException($"{path}: a table does not say its sample rate; give it with --rate.");
        }

        var filter = isEvoked && rateHz is { } hz ? new SweepFilter(hz, settings.BandHz, settings.WindowMs, settings.RejectUv) : null;
        return _session.Tables.Read(parsed, path, reader =>
        {
            var table = new SweepTable(reader, settings.Threshold.Measure);
            var conditions = table.Fit(settings.Threshold, filter, settings.DropContaminated);
            return new ThresholdFindings(path, settings.Threshold, conditions, filter, settings.WindowMs, table.Notes);
        });
    }
}
