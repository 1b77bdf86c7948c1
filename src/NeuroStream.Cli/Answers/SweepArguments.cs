using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;

namespace NeuroStream.Cli;

/// <summary>The options that turn trials into thresholds, for <c>threshold</c> and for <c>serve</c>.</summary>
/// <param name="prefix">Starts the names that would be unclear on a command with other jobs.</param>
internal sealed class SweepArguments(string prefix = "")
{
    private readonly RangeOption _band = new(
        $"--{prefix}band", "The band-pass for evoked potentials, in Hz. For a recording, by default 300-3000 if the window is up to 30 ms, else 3-100.");

    private readonly RangeOption _window = new(
        $"--{prefix}window-ms", "When the response is measured, from the trial's start. For a recording, by default taken from its trials.");

    private readonly Option<double?> _reject = new($"--{prefix}reject-uv")
    {
        Description = "Drop sweeps that reach this many microvolts.",
        HelpName = "UV",
    };

    private readonly ChannelOption _channels = new("--use-channels", "The channels that thresholds are taken from; by default, the good ones.");

    private readonly Option<bool> _dropContaminated = new("--drop-contaminated")
    {
        Description = "Leave out of thresholds the trials that are labelled contaminated or whose artifact score is too high.",
    };

    private readonly Option<ThresholdMethod?> _method = new($"--{prefix}method")
    {
        Description = "How an evoked threshold is read. Rates, and a few averages a level, always take the knee. [default: waveform]",
        HelpName = "waveform|knee",
    };

    private readonly Option<double?> _confidence = new("--confidence")
    {
        Description = "Of a threshold's interval. [default: 0.9]",
        HelpName = "SHARE",
    };

    private readonly Option<int?> _subsamples = new("--subsamples")
    {
        Description = "Fits behind the knee's interval; 0 for no intervals. [default: 100]",
        HelpName = "N",
    };

    private readonly Option<int?> _seed = new("--subsample-seed") { Description = "Chooses the subsamples. [default: 1]", HelpName = "N" };

    public void AddTo(Command command) =>
        command.AddOptions(_band, _window, _reject, _channels, _dropContaminated, _method, _confidence, _subsamples, _seed);

    public AnswerSettings Settings(ParseResult parsed)
    {
        var defaults = new ThresholdSettings();
        var threshold = defaults with
        {
            Method = parsed.GetValue(_method) ?? ThresholdMethod.Waveform,
            Confidence = parsed.GetValue(_confidence) ?? defaults.Confidence,
            Subsamples = parsed.GetValue(_subsamples) ?? defaults.Subsamples,
            Seed = parsed.GetValue(_seed) ?? defaults.Seed,
        };
        threshold.Check();
        return new()
        {
            BandHz = _band.Range(parsed),
            WindowMs = _window.Range(parsed),
            RejectUv = parsed.GetValue(_reject),
            Channels = _channels.List(parsed),
            DropContaminated = parsed.GetValue(_dropContaminated),
            Threshold = threshold,
        };
    }
}
