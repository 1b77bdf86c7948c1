using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Recordings.Abr;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

internal sealed class ThresholdCommand : ICliCommand
{
    private readonly Command _command = new("threshold", "Find a sensory threshold and its interval from evoked potentials or spike rates.");

    private readonly Argument<string> _input = new("INPUT")
    {
        Description = "A recording with trials, a table with a level column and one sweep a row, an ABR file, or a folder of such files.",
    };

    private readonly Option<ResponseMeasure?> _measure = new("--measure")
    {
        Description = "What responds. [default: evoked, or spikes with --units]",
        HelpName = "evoked|spikes",
    };

    private readonly Option<bool> _byRepetitions = new("--by-repetitions")
    {
        Description = "Also find the threshold in fifths, thirds and halves of the trials. --out does so too.",
    };

    private readonly SweepArguments _sweeps = new();
    private readonly SessionArguments _session;

    public ThresholdCommand()
    {
        _command.Options.Add(_measure);
        _command.Options.Add(_byRepetitions);
        _sweeps.AddTo(_command);
        _session = new(_command, _input, SweepTable.SpikeRate);
        _command.Options.Add(_session.Profile.Units);
    }

    public Command Create()
    {
        ResultArguments.AddTo(_command, _session.Inputs, Run);
        return _command;
    }

    private static ThresholdFindings WithEnoughLevels(string path, ThresholdFindings findings)
    {
        int levels = findings.Conditions.Select(condition => condition.Result.Levels.Count).DefaultIfEmpty().Max();
        string cause = $"{path}: a threshold needs trials at {ThresholdSearch.LeastLevels} or more levels, and there are {levels}.";
        return levels >= ThresholdSearch.LeastLevels ? findings : throw new InputException(string.Join(' ', [cause, .. findings.Remarks, .. findings.Notes]));
    }

    private static ThresholdFindings FromAbrFile(string path, AbrFile file, AnswerSettings settings, double? rateHz)
    {
        if (Math.Abs((rateHz / file.RateHz ?? 1) - 1) > 0.01)
        {
            throw new InputException($"{path} was sampled at {file.RateHz:0.##} Hz, and --rate says {rateHz}; remove that option.");
        }

        var (conditions, filter, notes) = InputErrors.About(path, () => AbrAnalysis.Fit(file, settings));
        return new(path, settings.Threshold, conditions, filter, filter?.WindowMs, notes);
    }

    private ResponseMeasure Measure(ParseResult parsed) => (parsed.GetValue(_measure), HasUnits(parsed)) switch
    {
        (ResponseMeasure.Evoked, true) => throw new InputException("--units sorts spikes, and --measure is evoked; remove one of them."),
        (ResponseMeasure.Spikes, _) or (null, true) => ResponseMeasure.Spikes,
        (ResponseMeasure.Evoked or null, _) => ResponseMeasure.Evoked,
        _ => throw new InputException("--measure is unknown; use evoked or spikes."),
    };

    private bool HasUnits(ParseResult parsed) => _session.Profile.Units.Read(parsed) is not null;

    private AnalysisResult Run(ParseResult parsed, CancellationToken cancellation)
    {
        var paths = _session.Sessions(parsed)[0];
        var measure = Measure(parsed);
        var settings = _sweeps.Settings(parsed);
        settings = settings with
        {
            OnlyMeasure = measure,
            Threshold = settings.Threshold with
            {
                Measure = measure,
                VariesRepetitions = parsed.GetValue(_byRepetitions) || parsed.GetValue<string>("--out") is not null,
            },
            TriggerChannel = _session.TriggerChannel(parsed),
        };
        if (measure == ResponseMeasure.Spikes && (settings.BandHz is not null || settings.RejectUv is not null))
        {
            throw new InputException("--band and --reject-uv apply to evoked potentials; remove them, or remove --measure spikes.");
        }

        var findings = Find(parsed, paths, settings, cancellation);
        findings.Remarks.ToList().ForEach(Log.Remark);
        findings.Warnings.ToList().ForEach(Log.Warning);
        return new(ThresholdOutput.Summary(findings), ThresholdOutput.Lines(findings), folder =>
        {
            ThresholdTables.Write(folder, findings);
            ThresholdPage.Of(findings).Save(folder["report.html"]);
        });
    }

    private ThresholdFindings Find(ParseResult parsed, SessionPaths paths, AnswerSettings settings, CancellationToken cancellation)
    {
        var options = _session.Recording.Options(parsed);
        bool isRecording = paths.Trials is not null || RecordingEpochs.IsRecording(paths.Recording, options);
        ThresholdFindings FromFile(string path) => WithEnoughLevels(path, FromTable(parsed, path, settings, options.SampleRateHz));
        if (paths.Trials is null && SeriesFolder.Is(paths.Recording))
        {
            return SeriesFolder.Analyse(paths.Recording, FromFile, cancellation);
        }

        return isRecording
            ? WithEnoughLevels(paths.Trials ?? paths.Recording, FromRecording(parsed, paths, settings, cancellation))
            : FromFile(paths.Recording);
    }

    private ThresholdFindings FromRecording(ParseResult parsed, SessionPaths paths, AnswerSettings settings, CancellationToken cancellation)
    {
        var analysis = _session.Open(parsed, paths, cancellation).Analysis;
        if (analysis.LackOfLevels is { } lack)
        {
            throw new InputException(lack);
        }

        var (answers, plan) = analysis.FindThresholds(settings);
        var measure = settings.Threshold.Measure;
        var tried = answers.Conditions.Where(one => one.Threshold(measure) is not null);
        return new(
            paths.Recording,
            settings.Threshold,
            [.. tried.Select(one => new ConditionThreshold(one.Condition, one.Threshold(measure)!))],
            measure == ResponseMeasure.Evoked ? plan.Filter : null,
            measure == ResponseMeasure.Evoked ? plan.Filter.WindowMs : (1000 * plan.Trials.OffsetS, 1000 * (plan.Trials.OffsetS + plan.Trials.WindowS)),
            [.. analysis.Warnings, .. answers.Notes])
        {
            Remarks = analysis.Notes,
            Units = answers.Units,
        };
    }

    private ThresholdFindings FromTable(ParseResult parsed, string path, AnswerSettings settings, double? rateHz)
    {
        if (HasUnits(parsed))
        {
            throw new InputException($"{path} is a table, so it has no spikes for --units to sort; remove that option.");
        }

        bool isEvoked = settings.Threshold.Measure == ResponseMeasure.Evoked;
        if (settings.Channels is not null || (!isEvoked && settings.WindowMs is not null))
        {
            throw new InputException(
                $"{path} is a table, so {(settings.Channels is null ? "--window-ms cannot change its rates" : "it has no channels")}; remove that option.");
        }

        if (isEvoked && AbrFile.Read(path) is { } file)
        {
            return FromAbrFile(path, file, settings, rateHz);
        }

        return _session.Tables.Read(parsed, path, reader =>
        {
            bool levelIsNamed = _session.Tables.Settings(parsed).Columns.ContainsKey(TrialAttributes.Level.Key);
            if (isEvoked && AbrTable.Read(reader, rateHz, levelIsNamed, Log.Warning) is { } records)
            {
                return FromAbrFile(path, records, settings, rateHz);
            }

            if (rateHz is null && settings.NeedsRate)
            {
                throw new InputException($"{path}: a table does not say its sample rate; give it with --rate.");
            }

            var filter = isEvoked && rateHz is { } hz ? new SweepFilter(hz, settings.BandHz, settings.WindowMs, settings.RejectUv) : null;
            var table = new SweepTable(reader, settings.Threshold.Measure);
            var conditions = table.Fit(settings.Threshold, filter, settings.DropContaminated);
            return new ThresholdFindings(path, settings.Threshold, conditions, filter, settings.WindowMs, table.Notes);
        });
    }
}
