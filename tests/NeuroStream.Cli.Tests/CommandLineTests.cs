namespace NeuroStream.Cli.Tests;

public class CommandLineTests
{
    [Fact]
    public async Task ADecimalCommaIsNotReadAsThousands() =>
        Assert.Contains("--look-ahead-ms is 0,5", await Command.Refuse("serve", "--check", "--look-ahead-ms", "0,5"));

    [Fact]
    public async Task AMistypedCommandIsNamedBesideTheRealOnes()
    {
        Assert.Contains("no command \"proces\"; use serve, watch,", await Command.Refuse("proces", "session"));
        Assert.Contains("no command \"detcet\"; use detect, calibrate.", await Command.Refuse("ffr", "detcet"));
    }
}
