using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Exports;

public sealed class SorterExportTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task APhyFolderHoldsTheSignalTheSpikesAndTheirMeans()
    {
        ExportedSession.Write(_folder["session"], SampleFormat.Integer16);
        await Command.Succeed("export", _folder["session"], "--format", "phy", "--block", 37, "--out", _folder["phy"]);
        await Command.Succeed("process", _folder["session"], "--no-report", "--out", _folder["results"]);
        await Command.Succeed("export", _folder["session"], "--signal", "denoised", "--fill-gaps", "--out", _folder["denoised.f32"]);

        await ExportedSession.AssertInPython(_folder.Path, """
            load, params = lambda name: np.load(f"phy/{name}.npy"), {}
            exec(open("phy/params.py").read(), params)
            layout = json.load(open("phy/binary.json"))["kwargs"]
            assert (params["sample_rate"], params["hp_filtered"], layout["sampling_frequency"]) == (24414.0625, True, 24414.0625)
            uv = np.fromfile("phy/" + params["dat_path"], params["dtype"]).reshape(-1, params["n_channels_dat"]) * layout["gain_to_uV"]
            exact = np.nan_to_num(np.fromfile("denoised.f32", "<f4")).reshape(-1, 8)
            assert np.abs(uv - exact).max() < 0.0501

            spikes = [row for row in rows("results/spikes.csv") if row["verdict"] == "spike"]
            times, units = load("spike_times").astype(int), load("spike_clusters")
            assert list(zip(times, units)) == [(int(row["sample"]), int(row["channel"])) for row in spikes] and len(spikes) > 200
            assert np.allclose(load("amplitudes"), [abs(float(row["amplitude_uv"])) for row in spikes], atol=0.01)
            whole = [t for t in times[units == 1] if t + 33 <= len(exact) and not 50003 - 33 < t < 51010 + 33]
            mean = np.mean([exact[t - 33:t + 33] for t in whole], axis=0) * (np.arange(8) < 4)
            assert np.allclose(load("templates")[1], mean / np.abs(mean[:, 1]).max(), atol=1e-5)

            probe = json.load(open("phy/probe.json"))["probes"][0]
            assert np.array_equal(probe["contact_positions"], load("channel_positions")) and len(np.unique(load("channel_positions"), axis=0)) == 8
            assert load("properties/health")[5] == "dead" and list(np.flatnonzero(load("properties/is_bad"))) == [5, 7]
            assert json.load(open("phy/kilosort_probe.json"))["chanMap"] == [0, 1, 2, 3, 4, 6]
            spans = [(row["cause"], row["start_frame"], row["end_frame"], row["channels"]) for row in rows("phy/spans/unusable.csv")]
            assert ("gap", "50003", "51010", "0-7") in spans, spans
            """);
    }

    [Theory]
    [InlineData(SampleFormat.Integer16, 0, 0, 0)]
    [InlineData(SampleFormat.FloatingPoint32, 0, 0, 0.0501f)]
    [InlineData(SampleFormat.FloatingPoint32, 9000, 0, 0.251f)]
    [InlineData(SampleFormat.FloatingPoint32, 0, 80_000, 0.06f)]
    public async Task RawIsKeptAtAStepThatHoldsIt(SampleFormat format, float artifactUv, float restingUv, float toleranceUv)
    {
        ExportedSession.Write(_folder["session"], format, (channel, sample) => (sample == 30_000 ? artifactUv : 0) + (channel == 2 ? restingUv : 0));
        var result = await Command.Run("export", _folder["session"], "--format", "binary", "--signal", "raw", "--out", _folder["sort"]);

        Assert.DoesNotContain("clipped", result.Error);
        ExportedSession.AssertSame(Recording.Open(_folder["session"]), Recording.Open(_folder["sort"]), toleranceUv);
    }

    [Fact]
    public async Task WhatDoesNotFitIsCountedAndListed()
    {
        ExportedSession.Write(_folder["session"], SampleFormat.FloatingPoint32, (channel, sample) => (channel, sample) switch
        {
            (1, 60_000 or 60_002) => -50_000,
            (2, 70_000) => float.NaN,
            _ => 0,
        });
        var result = await Command.Run("export", _folder["session"], "--format", "binary", "--signal", "raw", "--out", _folder["sort"]);

        Assert.Contains("2 samples clipped at 16384 µV, on A-1", result.Error);
        Assert.Contains("--step-uv 2 would keep all", result.Error);
        Assert.Contains("1 sample of NaN", result.Error);
        Assert.Matches("\n60000,60003,.*,clipped,1\n", File.ReadAllText(_folder["sort/unusable.csv"]));
    }

    [Fact]
    public async Task ALaterExportRemovesWhatNoLongerHoldsAndSparesCuration()
    {
        ExportedSession.Write(_folder["session"], SampleFormat.Integer16);
        object[] phy = ["export", _folder["session"], "--format", "phy", "--out", _folder["sort"]];
        await Command.Succeed(phy);
        File.AppendAllText(_folder["sort/cluster_group.tsv"], "9\tgood\n");
        Assert.Contains("has been changed", await Command.Refuse(phy));

        await Command.Succeed("export", _folder["session"], "--format", "binary", "--probe", "none", "--out", _folder["sort"]);
        Assert.EndsWith("9\tgood\n", File.ReadAllText(_folder["sort/cluster_group.tsv"]));
        Assert.False(File.Exists(_folder["sort/probe.json"]) || File.Exists(_folder["sort/params.py"]));
    }
}
