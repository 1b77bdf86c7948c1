using System.CommandLine;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options of every command that denoises.</summary>
internal sealed class ProfileArguments
{
    private readonly Option<string> _profile = new("--profile")
    {
        Description = "How to denoise: a built-in profile, or a JSON file of changes to one. default-1 and closed-loop-1 keep version 1 of the method. [default: default]",
        HelpName = "default|classic|closed-loop|FILE.json",
    };

    private readonly Option<double?> _lookAheadMs = new("--look-ahead-ms")
    {
        Description = "How far the filter looks ahead, 0 to 10; 0 is purely causal.",
        HelpName = "MS",
    };

    private readonly ChannelOption _badChannels = new("--bad-channels", "Channels to leave out of the reference and the detector.");
    private readonly Option<int?> _groupSize = new("--group-size") { Description = "Consecutive channels that share a reference; 0 for all.", HelpName = "N" };
    private readonly Option<int?> _block = new("--block") { Description = "Frames processed at a time. It never changes the result.", HelpName = "FRAMES" };

    public void AddTo(Command command)
    {
        foreach (var option in new Option[] { _profile, _lookAheadMs, _badChannels, _groupSize, _block })
        {
            command.Options.Add(option);
        }

        ProbeOption.AddTo(command);
    }

    /// <exception cref="InputException">The profile cannot be read, or names a channel that the stream lacks.</exception>
    public DenoiserProfile Profile(ParseResult parsed, StreamInfo stream) => Choice(parsed).For(stream);

    /// <summary>The profile before a stream is open.</summary>
    /// <exception cref="InputException">The profile cannot be read. Whether it suits a stream is the denoiser's to say.</exception>
    public ProfileChoice Choice(ParseResult parsed)
    {
        var choice = Load(parsed.GetValue(_profile) ?? DenoiserProfile.Default.Name);
        var profile = choice.Settings;
        if (parsed.GetValue(_lookAheadMs) is { } lookAheadMs)
        {
            profile = profile with { Filter = profile.Filter with { LookAheadMs = lookAheadMs } };
        }

        if (parsed.GetValue(_groupSize) is { } groupSize)
        {
            profile = profile with { Reference = profile.Reference with { GroupSize = groupSize } };
        }

        return choice with { Settings = profile, AlsoBad = _badChannels.List(parsed) };
    }

    public int? BlockFrames(ParseResult parsed) => parsed.GetValue(_block);

    public ReplayOptions ReplayOptions(ParseResult parsed) => new() { BlockFrames = BlockFrames(parsed) };

    private static ProfileChoice Load(string choice)
    {
        if (DenoiserProfile.Named(choice) is { } builtIn)
        {
            return new(builtIn);
        }

        if (!File.Exists(choice))
        {
            return choice.StartsWith('{')
                ? ProfileChoice.FromJson(choice, echo: ChannelOption.Echo)
                : throw new InputException(
                    $"--profile: there is no profile or file \"{choice}\"; "
                    + $"use {DenoiserProfile.BuiltInNames} or a JSON file.");
        }

        string json = SettingsFile.ReadText(choice);
        try
        {
            return ProfileChoice.FromJson(json, echo: ChannelOption.Echo);
        }
        catch (InputException error)
        {
            throw new InputException($"{choice}: {error.Message}", error);
        }
    }
}
