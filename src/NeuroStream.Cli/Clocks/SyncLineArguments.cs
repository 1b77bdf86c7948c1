using System.CommandLine;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options that say where a stream has the sync line.</summary>
/// <param name="prefix">What their names begin with.</param>
/// <param name="whose">Whose line it is, for the help.</param>
internal sealed class SyncLineArguments(string prefix, string whose)
{
    private readonly Option<string> _ttl = new($"{prefix}-ttl")
    {
        Description = $"The digital line on which {whose} has the sync pulses that two devices share.",
        HelpName = "LINE",
    };

    private readonly ChannelOption _channel = new($"{prefix}-channel", $"The analog channel on which {whose} has them.", "CH16");

    private readonly Option<double?> _threshold = new($"{prefix}-threshold-uv")
    {
        Description = $"The level that {prefix}-channel rises through.",
        HelpName = "UV",
    };

    public string Prefix => prefix;

    /// <summary>For a message that asks for them.</summary>
    public string Names => $"{_ttl.Name} or {_channel.Name}";

    public void AddTo(Command command) => command.AddOptions(_ttl, _channel, _threshold);

    /// <returns>Null when no line was named.</returns>
    public TrialTriggerSettings? Line(ParseResult parsed) => (parsed.GetValue(_ttl), _channel.List(parsed), parsed.GetValue(_threshold)) switch
    {
        (null, null, null) => null,
        ({ } line, null, null) => new() { TtlLine = line },
        (null, { } channel, { } thresholdUv) when double.IsFinite(thresholdUv) => new() { Channel = channel, ThresholdUv = thresholdUv },
        _ => throw new InputException($"The sync line is not clear; give {_ttl.Name} alone, or {_channel.Name} with {_threshold.Name}."),
    };
}
