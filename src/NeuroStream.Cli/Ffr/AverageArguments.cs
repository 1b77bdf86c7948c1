using System.CommandLine;
using NeuroStream.Experiments;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options that say how <c>ffr detect</c> averages a recording's trials.</summary>
internal sealed class AverageArguments
{
    private const double LongestMs = 60_000;

    private readonly Option<string[]> _channel = new("--channel")
    {
        Description = "A recording's channels to average, by name or index from 0. [default: all]",
        HelpName = "A,B",
    };

    private readonly Option<string[]> _reference = new("--reference") { Description = "Channels whose mean is subtracted.", HelpName = "A,B" };
    private readonly Option<double?> _onset = new("--onset-ms") { Description = "From a trial's start to the stimulus. [default: 0]", HelpName = "MS" };

    private readonly Option<double?> _reject = new("--reject-uv")
    {
        Description = "Leave out trials that pass this size within the band.",
        HelpName = "UV",
    };

    private readonly Option<bool> _alternating = new("--alternating") { Description = "The polarity flips with every trial, and no column says so." };

    public AverageArguments(Command command) => command.AddOptions(All);

    private Option[] All => [_channel, _reference, _onset, _reject, _alternating];

    public bool AreGiven(ParseResult parsed) => All.Any(parsed.IsGiven);

    public RecordedFfrSettings Settings(ParseResult parsed, double? preMs)
    {
        double onsetMs = parsed.GetValue(_onset) ?? 0, rejectUv = parsed.GetValue(_reject) ?? double.PositiveInfinity;
        if (!(Math.Abs(onsetMs) <= LongestMs && rejectUv > 0 && !(preMs > LongestMs)))
        {
            throw new InputException($"--onset-ms and --pre-ms must be within {LongestMs} ms, and --reject-uv above 0; correct them.");
        }

        return new()
        {
            Channels = parsed.GetValue(_channel) ?? [],
            Reference = parsed.GetValue(_reference) ?? [],
            Echo = ChannelOption.Echo,
            OnsetMs = onsetMs,
            PreMs = preMs,
            RejectUv = rejectUv,
            Alternates = parsed.GetValue(_alternating),
        };
    }
}
