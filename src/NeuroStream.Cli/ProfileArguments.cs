using System.CommandLine;
using System.Globalization;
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

    private readonly Option<string> _badChannels = new("--bad-channels")
    {
        Description = "Channels to leave out of the reference and the detector, counted from 0.",
        HelpName = "3,8-11",
    };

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

    /// <exception cref="InputException">The profile cannot be read. Whether it suits a stream is the denoiser's to say.</exception>
    public DenoiserProfile Profile(ParseResult parsed)
    {
        var profile = Load(parsed.GetValue(_profile) ?? DenoiserProfile.Default.Name);
        if (parsed.GetValue(_lookAheadMs) is { } lookAheadMs)
        {
            profile = profile with { Filter = profile.Filter with { LookAheadMs = lookAheadMs } };
        }

        if (parsed.GetValue(_groupSize) is { } groupSize)
        {
            profile = profile with { Reference = profile.Reference with { GroupSize = groupSize } };
        }

        if (parsed.GetValue(_badChannels) is { } list)
        {
            int[] bad = ParseChannels(list, _badChannels.Name);
            var channels = profile.Channels;
            profile = profile with { Channels = channels with { Bad = [.. channels.Bad.Union(bad).Order()], Good = [.. channels.Good.Except(bad)] } };
        }

        return profile;
    }

    public int? BlockFrames(ParseResult parsed) => parsed.GetValue(_block);

    public ReplayOptions ReplayOptions(ParseResult parsed) => new() { BlockFrames = BlockFrames(parsed) };

    /// <summary>Reads a list such as <c>3,8-11</c>.</summary>
    public static int[] ParseChannels(string list, string optionName)
    {
        var channels = new SortedSet<int>();
        foreach (string item in list.Split([',', ';', ' '], StringSplitOptions.RemoveEmptyEntries))
        {
            string[] ends = item.Split('-', 2);
            if (!TryParseChannel(ends[0], out int first) || !TryParseChannel(ends[^1], out int last) || last < first)
            {
                throw new InputException($"{optionName}: \"{item}\" is not a channel or a range; count from 0, as in 3,8-11.");
            }

            channels.UnionWith(Enumerable.Range(first, last - first + 1));
        }

        return [.. channels];
    }

    private static bool TryParseChannel(string text, out int channel) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out channel) && channel < StreamInfo.MaxChannels;

    private static DenoiserProfile Load(string choice)
    {
        if (DenoiserProfile.Named(choice) is { } builtIn)
        {
            return builtIn;
        }

        if (!File.Exists(choice))
        {
            return choice.StartsWith('{')
                ? DenoiserProfile.FromJson(choice)
                : throw new InputException(
                    $"--profile: there is no profile or file \"{choice}\"; "
                    + $"use {DenoiserProfile.BuiltInNames} or a JSON file.");
        }

        string json = SettingsFile.ReadText(choice);
        try
        {
            return DenoiserProfile.FromJson(json);
        }
        catch (InputException error)
        {
            throw new InputException($"{choice}: {error.Message}", error);
        }
    }
}
