using NeuroStream.Server.Tests;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Service;

public sealed class ServeUnitsTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly object[] _source;

    public ServeUnitsTests()
    {
        File.WriteAllBytes(_folder["raw.dat"], TestService.Booth.Bytes);
        File.WriteAllText(_folder["units.json"], DrawnUnits.For(TestService.Booth.Info, 16).ToJson());
        File.WriteAllText(_folder["rig.json"], """{"units": "units.json"}""");
        _source = ["--source", _folder["raw.dat"], "--channels", 16, "--rate", 24414.0625, "--uv-per-step", 0.195];
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ARigFilesUnitsAreServedRecordedAndReplayed()
    {
        using (var service = await ServeProcess.Start([.. _source, "--rig", _folder["rig.json"], "--speed", 20, "--record", _folder["session"]]))
        {
            await Eventually.True(async () => await service.Api.GetStatusAsync(new()) is { State: V1.State.Ended, Recording: null });
            Assert.Contains("16 units", await Command.Succeed("status", "--server", service.Address));
        }

        string[] served = [.. File.ReadLines(_folder["session/sorted_spikes.csv"]).Select(row => SampleAndUnit(row.Split(',')))];
        Assert.InRange(served.Length, 50, int.MaxValue);
        Assert.Contains($"Units: {served.Length - 1} of those", await Command.Succeed("verify", _folder["session"]));
        Assert.Equal(served, (await Process()).Where(row => row[^1] != "").Select(SampleAndUnit));
        Assert.Equal(served, (await Process("--units", _folder["session"])).Where(row => row[^1] != "").Select(SampleAndUnit));
        Assert.Equal("verdict", (await Process("--units", "none"))[0][^1]);
        var learnt = await Command.Run("learn", _folder["session"], "--no-report", "--out", _folder["again.json"]);
        Assert.Contains("own units play no part", learnt.Error);
    }

    [Fact]
    public async Task UnitsOfAnotherFilterAreRefusedByTheCheck() => Assert.Contains(
        "filter.lookAheadMs", await Command.Refuse(["serve", .. _source, "--units", _folder["units.json"], "--look-ahead-ms", 0, "--check"]));

    private static string SampleAndUnit(string[] row) => $"{row[0]} {row[^1]}";

    private async Task<string[][]> Process(params object[] options)
    {
        string results = _folder[Path.GetRandomFileName()];
        await Command.Succeed(["process", _folder["session"], "--out", results, "--no-report", .. options]);
        return [.. File.ReadLines(Path.Combine(results, "spikes.csv")).Select(row => row.Split(','))];
    }
}
