using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options of <c>serve</c> for live thresholds and the live frequency-following response.</summary>
internal sealed class LiveAnswersFeature : IServeFeature, IDisposable
{
    private readonly SweepArguments _sweeps = new("evoked-");

    private readonly Option<double?> _target = new("--target-interval-db")
    {
        Description = "Say that the experiment can stop once every threshold's interval is this narrow. [default: 5]",
        HelpName = "DB",
    };

    private readonly Option<string> _stimulus = new("--stimulus")
    {
        Description = "A WAV file or table: follow the frequency-following response to it.",
        HelpName = "FILE",
    };

    private readonly Option<double?> _stimulusRate = new("--stimulus-rate") { Description = "The sample rate of a stimulus table.", HelpName = "HZ" };

    private readonly Option<double?> _onset = new("--stimulus-onset-ms")
    {
        Description = "From a trial's start to the stimulus. [default: 0]",
        HelpName = "MS",
    };

    private readonly Option<int?> _windows = new("--ffr-windows")
    {
        Description = "How many equal windows the stimulus is cut into. [default: 3]",
        HelpName = "N",
    };

    private readonly RangeOption _band = new("--ffr-band", "The pass band of the frequency-following response, in Hz. [default: 300-800]");

    private readonly Option<string> _classifier = new("--ffr-classifier")
    {
        Description = "A published classifier, or a file from ffr calibrate. By default a response is judged against its own noise.",
        HelpName = "vertical|horizontal|FILE",
    };

    private readonly Option<string> _montage = new("--ffr-montage")
    {
        Description = "Picks the classifier from that file.",
        HelpName = "NAME",
    };

    private LiveAnswers? _live;

    private Option[] FfrOptions => [_stimulusRate, _onset, _windows, _band, _classifier, _montage];

    public void AddOptions(Command serve)
    {
        _sweeps.AddTo(serve);
        serve.AddOptions([_target, _stimulus, .. FfrOptions]);
    }

    public void Prepare(ServeContext context)
    {
        var settings = _sweeps.Settings(context.Parsed);
        double targetDb = context.Parsed.GetValue(_target) ?? settings.TargetWidthDb;
        _live = LiveAnswers.Follow(context.Pipeline, settings with
        {
            TargetWidthDb = targetDb is > 0 and < double.PositiveInfinity
                ? targetDb
                : throw new InputException($"{_target.Name} is {targetDb}; give a width above 0."),
            TriggerChannel = context.Pipeline.Settings.Trigger?.Channel,
            Ffr = Stimulus(context),
        });
        context.Services.AddSingleton(_live);
    }

    /// <summary>Settings that the user chose must suit the source. Where the usual ones do not, the service runs without answers.</summary>
    public void SourceOpened(ServeContext context, ISignalSource source)
    {
        if (_live!.Settings with { TriggerChannel = null } != new AnswerSettings())
        {
            _live.Plan(source.Info);
        }
    }

    /// <summary>Says once, for each measure, that enough trials have been run.</summary>
    public async Task RunAsync(ServeContext context, CancellationToken stop)
    {
        HashSet<ResponseMeasure> said = [];
        await foreach (var answers in _live!.WatchAsync(stop))
        {
            said.RemoveWhere(_ => answers.Trials == 0);
            var settled = Enum.GetValues<ResponseMeasure>().Where(measure => answers.CanStop(measure, _live.Settings.TargetWidthDb));
            foreach (var measure in settled.Where(said.Add))
            {
                var results = answers.Conditions.Where(one => one.Threshold(measure) is not null)
                    .Select(one => $"{one.Condition.Name} {one.Threshold(measure)!.Summary}".Trim());
                string kind = measure == ResponseMeasure.Spikes ? "spike-rate" : "evoked", all = string.Join("; ", results);
                BackgroundLog.Note($"After {answers.Trials} trials, every {kind} interval is within {_live.Settings.TargetWidthDb} dB: {all}.");
            }
        }
    }

    public void Dispose() => _live?.Dispose();

    private FfrStimulus? Stimulus(ServeContext context)
    {
        var parsed = context.Parsed;
        if (parsed.GetValue(_stimulus) is not { } path)
        {
            return FfrOptions.FirstOrDefault(parsed.IsGiven) is { } stray
                ? throw new InputException($"{stray.Name} needs a sound to compare with; add --stimulus.")
                : null;
        }

        var file = StimulusFile.Read(path, Log.Warning, parsed.GetValue(_stimulusRate));
        double rateHz = file.RateHz ?? throw new InputException($"{path} does not say its sample rate; give it with {_stimulusRate.Name}.");
        var usual = new FfrSettings
        {
            Classifier = FfrArguments.LoadClassifier(parsed.GetValue(_classifier), parsed.GetValue(_montage)),
            UsesClassifier = parsed.GetValue(_classifier) is not null,
        };
        var (lowHz, highHz) = _band.Range(parsed) ?? (usual.LowHz, usual.HighHz);
        var settings = usual with { Windows = parsed.GetValue(_windows) ?? usual.Windows, LowHz = lowHz, HighHz = highHz };
        double onsetMs = parsed.GetValue(_onset) ?? 0;
        if (parsed.GetValue<string>("--source") is null)
        {
            // The synthetic booth plays the stimulus, so that there is a response to see.
            var sound = InputErrors.About(path, () => new FfrDetector(file.Samples, rateHz, context.Booth.SampleRateHz, settings));
            double peak = sound.Stimulus.Max(Math.Abs);
            double[] played = Waveforms.Resample(sound.Stimulus, sound.RateHz, context.Booth.SampleRateHz);
            context.Booth = context.Booth with { Ffr = new([.. played.Select(value => value / peak)]) };
            onsetMs = parsed.GetValue(_onset) ?? (1000 * context.Booth.StimulusDelayS);
        }

        return Math.Abs(onsetMs) <= 4000
            ? new(file.Samples, rateHz, settings, onsetMs)
            : throw new InputException($"{_onset.Name} is {onsetMs}; use -4000 to 4000.");
    }
}
