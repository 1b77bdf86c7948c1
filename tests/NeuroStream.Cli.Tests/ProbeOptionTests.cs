using System.Text.Json;
using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class ProbeOptionTests : IDisposable
{
    private const string Probe = """{"probes": [{"si_units": "um", "contact_positions": [[0, 0], [0, 20.1], [0, 40]], "device_channel_indices": [2, 0, 1]}]}""";

    private readonly TempFolder _folder = new();

    public ProbeOptionTests()
    {
        var random = new Random(1);
        File.WriteAllBytes(_folder["raw.dat"], [.. Enumerable.Range(0, 80_000).SelectMany(_ => BitConverter.GetBytes((short)random.Next(-20, 20)))]);
        File.WriteAllText(_folder["probe.json"], Probe);
    }

    private static object[] Layout => ["--channels", 4, "--rate", 20_000, "--uv-per-step", 1];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task InfoAndProcessGiveTheGeometry()
    {
        object[] recording = [_folder["raw.dat"], .. Layout, "--probe", _folder["probe.json"]];
        var info = await Command.Json(["info", .. recording]);
        await Command.Succeed(["process", .. recording, "--out", _folder["out"]]);
        var summary = JsonDocument.Parse(File.ReadAllText(_folder["out/summary.json"])).RootElement;

        Assert.Equal(20.1, info.GetProperty("sites")[0].GetProperty("y_um").GetDouble());
        Assert.False(info.GetProperty("connected")[3].GetBoolean());
        Assert.Equal(40, summary.GetProperty("by_channel")[1].GetProperty("site").GetProperty("y_um").GetDouble());
        Assert.Contains("3 sites on 1 shank, over 0 by 40", File.ReadAllText(_folder["out/report.html"]));
    }

    [Fact]
    public async Task AProbeThatDoesNotFitLeavesNoResults()
    {
        Assert.Contains("does not fit", await Command.Refuse(["process", _folder["raw.dat"], .. Layout, "--probe", "grid:4x4:100", "--out", _folder["out"]]));
        Assert.False(Directory.Exists(_folder["out"]));
    }

    [Fact]
    public async Task ARigsProbeReachesTheApiAndTheSession()
    {
        File.WriteAllText(
            _folder["rig.json"], """{"source": "raw.dat", "probe": "probe.json", "probeWiring": [1, -1, 3], "record": "session", "speed": "max"}""");
        using (var serve = await ServeProcess.Start(["--rig", _folder["rig.json"], .. Layout]))
        {
            var channels = (await serve.Api.DescribeStreamAsync(new())).Channels;
            Assert.Equal([null, 0, null, 40], channels.Select(channel => channel.Site?.YUm));
            Assert.Equal([false, true, false, true], channels.Select(channel => channel.Connected));
            await Eventually.True(() => serve.Api.GetStatus(new()) is { State: V1.State.Ended, Recording: null });
        }

        var stored = Recording.Open(_folder["session"]).Info.Channels;
        Assert.Equal([null, new ProbeSite(0, 0, 0), null, new ProbeSite(0, 40, 0)], stored.Select(channel => channel.Site));
        Assert.Equal([false, true, false, true], stored.Select(channel => channel.IsConnected));
        Assert.Contains("No differences", await Command.Succeed("verify", _folder["session"]));
    }
}
