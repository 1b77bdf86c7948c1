using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class ChannelNameTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ProcessTakesNamesEchoesNumbersAndReportsNames()
    {
        new SyntheticBooth(new BoothOptions { FirstTrialS = 0.5 }.WithTrials(1)).Save(_folder["raw.dat"], _folder["trials.csv"]);
        File.WriteAllText(_folder["p.json"], """{"channels": {"bad": ["CH2-CH3", 5]}}""");
        object[] process = ["process", _folder["raw.dat"], "--channels", 16, "--rate", 24414.0625, "--uv-per-step", 0.195, "--out", _folder["out"]];

        var result = await Command.Run([.. process, "--profile", _folder["p.json"], "--bad-channels", "CH9,9"]);

        Assert.Contains("--bad-channels: 9 is CH10", result.Error);
        Assert.Contains("channels.bad: 5 is CH6", result.Error);
        var summary = System.Text.Json.Nodes.JsonNode.Parse(File.ReadAllText(Path.Combine(_folder["out"], "summary.json")))!;
        Assert.Equal("[1,2,5,8,9]", summary["profile"]!["channels"]!["bad"]!.ToJsonString());
        Assert.Contains(">CH9</text>", File.ReadAllText(Path.Combine(_folder["out"], "report.html")));
        Assert.Contains("no channel \"CH17\"", await Command.Refuse([.. process, "--bad-channels", "CH17"]));
    }

    [Fact]
    public async Task ARigFileAClientAndWatchTakeNames()
    {
        File.WriteAllText(_folder["rig.json"], """
            {
              "bad-channels": ["CH16", 0], "use-channels": "CH2-CH4", "trial-channel": "CH16", "trial-threshold-uv": 1e6,
              "profile": { "channels": { "good": ["CH7"] } }, // the rest is the default
            }
            """);
        using var serve = await ServeProcess.Start("--rig", _folder["rig.json"]);

        var started = DenoiserProfile.FromJson((await serve.Api.GetProfileAsync(new())).ProfileJson);
        var changed = await serve.Api.UpdateProfileAsync(new() { ChangesJson = """{"channels": {"bad": ["CH3"]}}""" });
        using var watch = new RunningCommand("watch", "--server", serve.Address, "--channels", "CH5");

        // By the second table, the first is whole.
        await watch.Find(@"(?s)CH5 +4 .*CH5 +4 ");

        Assert.Equal([0, 15], started.Channels.Bad);
        Assert.Equal([6], started.Channels.Good);
        Assert.Equal([2], DenoiserProfile.FromJson(changed.ProfileJson).Channels.Bad);
        Assert.DoesNotContain("CH6", watch.Text);
        await serve.Until(async () =>
            (await serve.Api.GetStatusAsync(new())).Notes.Any(note => note.StartsWith("CH16 (channel 15) has not", StringComparison.Ordinal)));
    }
}
