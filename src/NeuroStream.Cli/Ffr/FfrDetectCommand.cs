using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary><c>ffr detect</c>: does a response follow its stimulus?</summary>
internal sealed class FfrDetectCommand
{
    private readonly Argument<string> _response = new("RESPONSE")
    {
        Description = "A recording with trials, or a table with an average or one for each polarity.",
    };

    private readonly Option<string> _stimulus = new("--stimulus") { Description = "The sound, from its onset.", Required = true, HelpName = "WAV|CSV" };

    private readonly Option<double?> _stimulusRate = new("--stimulus-rate")
    {
        Description = "A stimulus table's rate. [default: the response's]",
        HelpName = "HZ",
    };

    private readonly Option<double?> _pre = new("--pre-ms") { Description = "How much of the response precedes the stimulus.", HelpName = "MS" };
    private readonly RecordingArguments _recording = new();
    private readonly FfrArguments _ffr;
    private readonly AverageArguments _sweeps;
    private readonly TableOptions _tables;
    private readonly EventArguments _events;

    public FfrDetectCommand()
    {
        Command = new("detect", "Say whether a response follows its stimulus.") { _response, _stimulus, _stimulusRate, _pre };
        (_ffr, _sweeps) = (new(Command), new(Command));
        ResultArguments.AddTo(Command, Inputs, Run);
        _recording.AddOptionsTo(Command, takesTables: true);
        _tables = new(Command, [.. TableOptions.TrialColumns, .. AveragedResponse.Columns]);
        _events = new(Command, _tables);
    }

    public Command Command { get; }

    private static object Summary(AveragedResponse response, FfrResult result, FfrSettings settings, IEnumerable<string> warnings)
    {
        var (windows, classifier) = (result.Windows, settings.Classifier);
        return new
        {
            Present = result.IsPresent,
            JudgedBy = settings.UsesClassifier ? "classifier" : "noise",
            Srcc = windows.Select(window => window.Srcc),
            result.MeanSrcc,
            result.NoiseProbability,
            result.LagMs,
            result.SnrDb,
            result.WindowMs,
            Windows = windows.Select(window => new
            {
                window.StartMs,
                window.StimulusHz,
                window.Srcc,
                window.BaselineSrcc,
                window.AmplitudeUv,
                window.BaselineAmplitudeUv,
                window.SnrDb,
                window.Score,
                Present = window.IsPresent,
            }),
            Classifier = new
            {
                classifier.Montage,
                classifier.Slope,
                classifier.Intercept,
                classifier.ScoreThreshold,
                classifier.SrccThreshold,
                classifier.AmplitudeSlope,
            },
            BandHz = new[] { settings.LowHz, settings.HighHz },
            SampleRateHz = response.RateHz,
            PreStimulusMs = response.PreStimulusFrames * 1000 / response.RateHz,
            response.TrialsUsed,
            response.TrialsLeftOut,
            Warnings = warnings,
        };
    }

    private static IEnumerable<string> Lines(AveragedResponse response, FfrResult result, FfrSettings settings) =>
    [
        $"FFR {Verdict(result.IsPresent)}: mean SRCC {result.MeanSrcc:0.000} ({FfrDetectionReport.Grounds(result, settings)}), "
            + $"lag {result.LagMs:0.00} ms{Snr(result.SnrDb)}",
        .. result.Windows.Select(window =>
            $"  {window.StartMs,7:0.0} to {window.StartMs + result.WindowMs,7:0.0} ms: SRCC {window.Srcc:0.000}{Snr(window.SnrDb)}, "
            + $"{Verdict(window.IsPresent)}"),
        response.Description,
    ];

    private static string Verdict(bool isPresent) => isPresent ? "present" : "absent";

    private static string Snr(double? snrDb) => snrDb is null ? "" : $", SNR {snrDb:0.0} dB";

    private static void SaveTables(OutputFolder folder, string montage, FfrDetector detector, FfrResult result)
    {
        using var windows = CsvOutput.Create(folder["windows.csv"]);
        windows.Row(
            "montage", "window", "start_ms", "window_ms", "stimulus_hz", "srcc", "baseline_srcc", "amplitude_uv", "baseline_amplitude_uv", "snr_db",
            "score", "verdict");
        foreach (var (index, window) in result.Windows.Index())
        {
            windows.Text(montage).Integer(index + 1)
                .Measures(
                    window.StartMs, result.WindowMs, window.StimulusHz, window.Srcc, window.BaselineSrcc, window.AmplitudeUv,
                    window.BaselineAmplitudeUv)
                .Measures(window.SnrDb, window.Score).Text(Verdict(window.IsPresent)).EndRow();
        }

        using var waveform = CsvOutput.Create(folder["waveform.csv"]);
        waveform.Row("time_ms", "filtered_uv", "stimulus");
        foreach (var (index, value) in result.Filtered.Index())
        {
            int frame = index - result.Onset;
            waveform.Number(frame * 1000 / detector.RateHz, "0.#####")
                .Measures(value, (uint)frame < detector.Stimulus.Length ? detector.Stimulus[frame] : null).EndRow();
        }
    }

    private IEnumerable<string?> Inputs(ParseResult parsed) =>
        [parsed.GetValue(_response), parsed.GetValue(_stimulus), _ffr.ClassifierPath(parsed), .. _events.Files(parsed)];

    private AnalysisResult Run(ParseResult parsed, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(_response), stimulusPath = parsed.GetRequiredValue(_stimulus);
        var settings = _ffr.Settings(parsed);
        var given = _tables.Settings(parsed);
        var stimulus = StimulusFile.Read(
            stimulusPath, Log.Warning, parsed.GetValue(_stimulusRate), new() { DecimalMark = given.DecimalMark, Encoding = given.Encoding });
        var (response, detector) = Average(parsed, path, rateHz =>
            InputErrors.About(
                $"{path} with {stimulusPath}", () => new FfrDetector(stimulus.Samples, stimulus.RateHz ?? rateHz, rateHz, settings)), cancellation);
        var result = InputErrors.About(path, () => detector.Detect(response.Microvolts, response.PreStimulusFrames));
        string[] warnings = [.. response.Warnings, .. result.Warnings];
        Array.ForEach(warnings, Log.Warning);
        if (stimulus.RateHz is null)
        {
            response = response with { Description = $"{response.Description} The stimulus is taken to share its rate, {response.RateHz} Hz." };
        }

        return new(Summary(response, result, settings, warnings), Lines(response, result, settings), folder =>
        {
            SaveTables(folder, _ffr.Montage(parsed) ?? settings.Classifier.Montage, detector, result);
            new FfrDetectionReport(detector, settings, result)
                .Page(FileName.Of(path), FileName.Of(stimulusPath), response.Description, warnings).Save(folder["report.html"]);
        });
    }

    private (AveragedResponse, FfrDetector) Average(
        ParseResult parsed, string path, Func<double, FfrDetector> detectorFor, CancellationToken cancellation)
    {
        double? preMs = parsed.GetValue(_pre) is var ms && ms is null or >= 0
            ? ms
            : throw new InputException($"--pre-ms is {ms}; give a length of 0 or more.");
        var options = _recording.Options(parsed);
        if (RecordingEpochs.IsRecording(path, options))
        {
            var recording = _recording.Open(parsed, path);
            var detector = detectorFor(recording.Info.SampleRateHz);
            var trials = _events.Read(parsed, recording, path, 0, 1, cancellation);
            var recorded = new RecordedFfr(recording, path, _sweeps.Settings(parsed, preMs));
            return (recorded.Average(trials, detector, cancellation), detector);
        }

        if (_sweeps.AreGiven(parsed) || _events.AreGiven(parsed))
        {
            throw new InputException(
                $"{path} is no recording of a known format; drop the options for trials and channels, or give --channels if it is headerless.");
        }

        var response = _tables.Read(parsed, path, table => AveragedResponse.FromTable(table, options.SampleRateHz, preMs, Log.Warning));
        return (response, detectorFor(response.RateHz));
    }
}
