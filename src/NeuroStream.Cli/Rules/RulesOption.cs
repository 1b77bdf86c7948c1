using System.CommandLine;
using NeuroStream.Pipeline.Rules;

namespace NeuroStream.Cli;

/// <summary>Closed-loop rules: a file, or the JSON itself as a rig file gives it.</summary>
internal sealed class RulesOption : Option<string>
{
    public const string OptionName = "--rules";

    public RulesOption(string description)
        : base(OptionName)
    {
        Description = description;
        HelpName = "FILE";
    }

    /// <summary>Null unless the rules are in a file.</summary>
    public string? Path(ParseResult parsed) => parsed.GetValue(this) is { } text && (File.Exists(text) || !text.StartsWith('{')) ? text : null;

    public RuleSet? Read(ParseResult parsed)
    {
        if (Path(parsed) is { } path)
        {
            return RuleReader.Read(SettingsFile.ReadText(path), path, echo: ChannelOption.Echo);
        }

        return parsed.GetValue(this) is { } json ? RuleReader.Read(json, Name, echo: ChannelOption.Echo) : null;
    }
}
