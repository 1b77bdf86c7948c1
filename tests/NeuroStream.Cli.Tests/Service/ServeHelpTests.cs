using System.CommandLine;
using System.Text.RegularExpressions;
using NeuroStream.Cli.Commands;

namespace NeuroStream.Cli.Tests.Service;

public class ServeHelpTests
{
    [Fact]
    public async Task EveryOptionStandsOnceUnderAHeading()
    {
        string help = await Command.Succeed("serve", "--help");

        var listed = Regex.Matches(help, @"^  (--[\w-]+)", RegexOptions.Multiline).Select(match => match.Groups[1].Value);
        Assert.Equal(new ServeCommand().Create().Options.Select(option => option.Name).Order(), listed.Order());
        Assert.False(help.Contains(ServeHelp.Ungrouped), $"Name these in a group of ServeHelp: {help.Split(ServeHelp.Ungrouped)[^1]}");
        Assert.Matches(@"Network and access:\s+--grpc-port <PORT> .* \[default: 50051\]", help);
    }

    [Fact]
    public void AnOptionJoinsTheGroupOfItsFirstWordsOrIsListedLast()
    {
        var serve = new System.CommandLine.Command("serve") { new Option<bool>("--trials"), new Option<bool>("--trial-new") };

        Assert.Matches(@"Trials:\s+--trial-new\s+Other options:\s+--trials\s+$", Help(serve, int.MaxValue));
    }

    [Fact]
    public void ANarrowTerminalGetsTheSameWordsInLinesThatFit()
    {
        var serve = new ServeCommand().Create();
        string narrow = Help(serve, 80);

        Assert.All(narrow.Split(Environment.NewLine), line => Assert.True(line.Length < 80, line));
        Assert.Equal(Regex.Split(Help(serve, int.MaxValue), @"\s+"), Regex.Split(narrow, @"\s+"));
    }

    private static string Help(System.CommandLine.Command serve, int width)
    {
        using var output = new StringWriter();
        ServeHelp.Write(serve, output, width);
        return output.ToString();
    }
}
