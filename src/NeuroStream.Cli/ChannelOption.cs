using System.Collections.Concurrent;
using System.CommandLine;
using NeuroStream.Recordings;

namespace NeuroStream.Cli;

/// <summary>An option that lists channels, by name or by number.</summary>
internal sealed class ChannelOption : Option<string>
{
    private static readonly ConcurrentDictionary<string, bool> s_echoed = new();

    public ChannelOption(string name, string description, string example = "CH4,CH9-CH12")
        : base(name)
    {
        Description = $"{description} Give names, or numbers counted from 0.";
        HelpName = example;
    }

    /// <summary>A list is resolved for each recording and each pass over it, and the same thing is said once.</summary>
    public static void Echo(string meaning)
    {
        if (s_echoed.TryAdd(meaning, true))
        {
            Log.Remark(meaning);
        }
    }

    public ChannelList? List(ParseResult parsed) => parsed.GetValue(this) is { } text ? new ChannelList(text, Name, Echo).Checked() : null;
}
