using System.CommandLine;
using System.Text;
using NeuroStream.Cli.Commands;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Service;

public sealed class SettingsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ARigFileSetsOptionsAndTheCommandLineWins()
    {
        var parsed = Apply(
            """
            // Booth 2
            { "source": "intan-rhx://127.0.0.1:5000", "record-root": "data/sessions", "grpcPort": 6000.0, "web_port": 6001, "stopped": true, "loop": false,
              "bad-channels": [3, "8-9"], "trial-threshold-uv": -2.5, "profile": {"base": "classic", "trials": {"windowS": 2}}, }
            """,
            "--web-port", "7001");

        Assert.Equal(("intan-rhx://127.0.0.1:5000", Path.GetFullPath(_folder["data/sessions"])),
            (parsed.GetValue<string>("--source"), parsed.GetValue<string>("--record-root")));
        Assert.Equal((6000, 7001, true, false),
            (parsed.GetValue<int>("--grpc-port"), parsed.GetValue<int>("--web-port"), parsed.GetValue<bool>("--stopped"), parsed.GetValue<bool>("--loop")));
        Assert.Equal(("3,8-9", -2.5), (parsed.GetValue<string>("--bad-channels"), parsed.GetValue<double?>("--trial-threshold-uv")));
        Assert.Equal(
            ("classic", 2), DenoiserProfile.FromJson(parsed.GetValue<string>("--profile")!) is var profile ? (profile.Name, profile.Trials.WindowS) : default);
    }

    [Fact]
    public void APublishedClassifierIsAWordAndAnyOtherIsAFileBesideTheRigFile()
    {
        Assert.Equal("Horizontal", Apply("""{"ffr-classifier": "Horizontal"}""").GetValue<string>("--ffr-classifier"));
        Assert.Equal(Path.GetFullPath(_folder["own.json"]), Apply("""{"ffr-classifier": "own.json"}""").GetValue<string>("--ffr-classifier"));
    }

    [Theory]
    [InlineData("""{"sorce": "x"}""", "\"sorce\" is not a setting")]
    [InlineData("""{"rig": "other.json"}""", "\"rig\" is not a setting")]
    [InlineData("""{"grpc-port": 1, "grpcPort": 2}""", "given twice")]
    [InlineData("""{"grpc-port": 1.5}""", "use a whole number")]
    [InlineData("""{"grpc-port": [1, 2]}""", "is a list")]
    [InlineData("""{"look-ahead-ms": "0,5"}""", "decimal point")]
    [InlineData("""{"loop": "yes"}""", "true or false")]
    [InlineData("""{"record": true}""", "\"record\" is true")]
    [InlineData("""{"record": "D:\recordings\today"}""", "control character")]
    [InlineData("""{"record": "D:\data"}""", "line 1 is not valid JSON")]
    [InlineData("""{"profile": {"filtre": {}}}""", "unknown key")]
    [InlineData("[]", "expected a JSON object")]
    public void AMistakeInARigFileIsNamed(string json, string cause)
    {
        string message = Assert.Throws<InputException>(() => Apply(json)).Message;
        Assert.StartsWith(_folder["rig.json"], message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void OptionsChangeAProfileFile()
    {
        File.WriteAllText(_folder["p.json"], """{"channels": {"bad": [1], "good": [3, 4]}}""", Encoding.Unicode);
        var (arguments, command) = (new ProfileArguments(), new RootCommand());
        arguments.AddTo(command);

        var profile = arguments.Choice(
            command.Parse(["--profile", _folder["p.json"], "--bad-channels", "3, 8-10", "--look-ahead-ms", "0", "--group-size", "4"])).WithoutNames();

        Assert.Equal([1, 3, 8, 9, 10], profile.Channels.Bad);
        Assert.Equal((4, 0, 4), (profile.Channels.Good.Single(), profile.Filter.LookAheadMs, profile.Reference.GroupSize));
        Assert.All(
            ["-1", "5-3", "1.5", "0-99999999"], list => Assert.Throws<InputException>(() => arguments.Choice(command.Parse([$"--bad-channels={list}"]))));
    }

    private ParseResult Apply(string json, params string[] typed)
    {
        File.WriteAllText(_folder["rig.json"], json, Encoding.UTF8);
        var serve = new ServeCommand().Create();
        return new RigFile(_folder["rig.json"], serve, serve.Options.Single(option => option.Name == "--rig"))
            .Apply(new RootCommand { serve }.Parse(["serve", .. typed]));
    }
}
