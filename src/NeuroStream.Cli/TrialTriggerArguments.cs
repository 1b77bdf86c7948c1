using System.CommandLine;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options that start trials from a digital line or an analog channel, live or in replay.</summary>
internal sealed class TrialTriggerArguments
{
    private const double MaxMs = 5000;

    private readonly Option<string> _ttl = new("--trial-ttl") { Description = "Start a trial at each edge of this digital line.", HelpName = "LINE" };
    private readonly ChannelOption _channel = new("--trial-channel", "Start a trial when this channel crosses --trial-threshold-uv.", "CH16");
    private readonly Option<double?> _threshold = new("--trial-threshold-uv") { Description = "The level that --trial-channel must cross.", HelpName = "UV" };
    private readonly Option<bool> _falling = new("--trial-falling") { Description = "Trigger on the way down, not up." };

    private readonly Option<double?> _rest = new("--trial-rest-ms")
    {
        Description = "How long the trigger must rest before it can start another trial. [default: 2]",
        HelpName = "MS",
    };

    private readonly Option<double?> _attach = new("--trial-attach-ms")
    {
        Description = "How long a triggered trial waits for its attributes. [default: 500]",
        HelpName = "MS",
    };

    private Option[] All => [_ttl, _channel, _threshold, _falling, _rest, _attach];

    public void AddTo(Command command) => command.AddOptions(All);

    /// <returns>Null when no trigger was asked for.</returns>
    public TrialTriggerSettings? Settings(ParseResult parsed)
    {
        var (line, channel, threshold) = (parsed.GetValue(_ttl), _channel.List(parsed), parsed.GetValue(_threshold));
        if (line is null && channel is null)
        {
            return All.FirstOrDefault(parsed.IsGiven) is { } stray
                ? throw new InputException($"{stray.Name} needs a trigger; add --trial-ttl or --trial-channel.")
                : null;
        }

        if (line is not null && (channel is not null || threshold is not null))
        {
            throw new InputException("--trial-ttl cannot go with --trial-channel or --trial-threshold-uv; choose one trigger.");
        }

        if (channel is not null && !double.IsFinite(threshold ?? double.NaN))
        {
            throw new InputException("--trial-channel needs a level; add --trial-threshold-uv with a number.");
        }

        var defaults = new TrialTriggerSettings();
        return new()
        {
            TtlLine = line,
            Channel = channel,
            ThresholdUv = threshold ?? 0,
            Falling = parsed.GetValue(_falling),
            RestMs = Duration(parsed, _rest) ?? defaults.RestMs,
            AttachMs = Duration(parsed, _attach) ?? defaults.AttachMs,
        };
    }

    private static double? Duration(ParseResult parsed, Option<double?> option) => parsed.GetValue(option) is var ms && ms is null or (>= 0 and <= MaxMs)
        ? ms
        : throw new InputException($"{option.Name} is {ms}; use 0 to {MaxMs}.");
}
