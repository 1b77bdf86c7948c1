using NeuroStream.HardwareSim;
using NeuroStream.Signals.Sorting;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class LearnTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task LearntUnitsAddAColumnAndRefuseOtherSettings()
    {
        using var booth = new SyntheticBooth(new() { Channels = 3, UnitsPerChannel = 1, MultiSiteShare = 0, SmallestSpikeUv = 120, DurationS = 12, Artifacts = ArtifactKinds.None });
        booth.Save(_folder["raw.dat"], _folder["trials.csv"]);
        string[] recording = [_folder["raw.dat"], "--channels", "3", "--rate", "24414.0625", "--uv-per-step", "0.195"];
        string[] process = ["process", .. recording, "--no-report", "--out", _folder["out"], "--units"];

        Assert.StartsWith("3 single units and 0 mixtures", await Command.Succeed(["learn", .. recording, "--out", _folder["units.json"]]));
        Assert.Contains("Unit 3 (single)", File.ReadAllText(_folder["units.html"]));
        var units = UnitSet.FromJson(File.ReadAllText(_folder["units.json"]));

        await Command.Succeed([.. process, _folder["units.json"]]);
        string[] lines = File.ReadAllLines(_folder["out/spikes.csv"]);
        Assert.Equal("sample,time_s,channel,amplitude_uv,verdict,unit", lines[0]);
        var sorted = lines.Skip(1).Select(line => line.Split(',')).Where(row => row[5].Length > 0);
        Assert.Equal(units.Units.Select(unit => $"{unit.MainChannel} spike {unit.Number}"), sorted.Select(row => $"{row[2]} {row[4]} {row[5]}").Distinct().Order());

        Assert.Contains("filter.lookAheadMs 1.5", await Command.Refuse([.. process, _folder["units.json"], "--look-ahead-ms", "1"]));
        Assert.Contains("not a units file", await Command.Refuse([.. process, _folder["out/summary.json"]]));
        Assert.Contains("there is no file", await Command.Refuse([.. process, _folder["none.json"]]));
    }
}
