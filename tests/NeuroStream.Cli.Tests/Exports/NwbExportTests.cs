using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Exports;

public sealed class NwbExportTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task AnotherReaderFindsWhatProcessFinds()
    {
        ExportedSession.Write(_folder["session"], SampleFormat.Integer16);
        File.WriteAllText(_folder["g14.json"], """{"subject": {"species": "Meriones unguiculatus", "age": "12 weeks"}, "keywords": ["a", "b"]}""");
        var result = await Command.Run("export", _folder["session"], "--signal", "denoised,lfp", "--metadata", _folder["g14.json"], "--out", _folder["a.nwb"]);
        await Command.Succeed("process", _folder["session"], "--no-report", "--out", _folder["results"]);
        await Command.Succeed("export", _folder["session"], "--signal", "denoised", "--fill-gaps", "--out", _folder["denoised.f32"]);

        Assert.DoesNotContain("DANDI", result.Error);
        await ExportedSession.AssertInPython(_folder.Path, """
            f, rate = h5py.File("a.nwb"), 24414.0625
            text = lambda path: f[path].asstr()[()]
            raw = f["acquisition/ElectricalSeries"]
            stored = np.fromfile("session/experiment1/recording1/continuous/NeuroStream-100.Raw/continuous.dat", "<i2").reshape(-1, 8)
            assert np.array_equal(raw["data"], np.insert(stored, [50003] * 1007, 0, axis=0)) and raw["data"].compression == "gzip"
            assert np.allclose(raw["channel_conversion"][:] * raw["data"].attrs["conversion"] * 1e6, [0.25] * 4 + [0.125] * 4)
            assert np.array_equal(f["processing/ecephys/FilteredEphys/denoised/data"], np.nan_to_num(np.fromfile("denoised.f32", "<f4")).reshape(-1, 8))
            assert f["processing/ecephys/LFP/lfp/data"].shape == (4069, 8)

            electrodes = f[raw["electrodes"].attrs["table"]]
            assert [f[group].name.split("/")[-1] for group in electrodes["group"]] == ["shank0"] * 4 + ["shank1"] * 3 + ["unplaced"]
            assert list(electrodes["rel_y"][:7]) == [0, 200, 400, 600, 0, 200, 400] and electrodes["health"][5] == b"dead"

            units = f["units"]
            assert f[units["spike_times_index"].attrs["target"]] == units["spike_times"] and 5 not in units["id"]
            spikes = [row for row in rows("results/spikes.csv") if row["verdict"] == "spike"]
            assert len(spikes) == len(units["spike_times"]) > 200
            for unit, times in zip(units["id"], np.split(units["spike_times"][:], units["spike_times_index"][:-1].astype(int))):
                assert list(np.round(times * rate)) == [int(row["sample"]) for row in spikes if int(row["channel"]) == unit]

            trials, scored = f["intervals/trials"], rows("results/trials.csv")
            assert list(trials["level"]) == [60, -7.5] and list(text("intervals/trials/recorded_id")) == ["007", ""]
            assert list(trials["spike_count"]) == [float(row["spike_count"]) for row in scored]
            assert list(text("intervals/trials/signal_quality")) == [row["signal_quality"] for row in scored]
            assert abs(trials["stop_time"][1] - trials["start_time"][1] - 0.25) < 1 / rate

            invalid = f["intervals/invalid_times"]
            spans = list(zip(text("intervals/invalid_times/tags"), np.round(invalid["start_time"][:] * rate), np.round(invalid["stop_time"][:] * rate)))
            assert ("gap", 50003, 51010) in spans and any(tag == "artifact" and start < 81500 < stop for tag, start, stop in spans), spans
            assert [text("general/subject/" + key) for key in ("subject_id", "sex", "age")] == ["G14", "F", "P12W"]
            assert text("general/notes") == "booth: 3" and list(text("general/keywords")) == ["a", "b"]
            assert "thresholdSigma" in text("general/data_collection") and "specifications" not in f
            """);
    }

    [Theory]
    [InlineData(SampleFormat.Integer16)]
    [InlineData(SampleFormat.FloatingPoint32)]
    public async Task ItReadsBackAsTheRecording(SampleFormat format)
    {
        ExportedSession.Write(_folder["session"], format);
        var result = await Command.Run("export", _folder["session"], "--signal", "lfp", "--out", _folder["a.NWB"]);
        await Command.Succeed("export", _folder["session"], "--signal", "lfp", "--out", _folder["lfp.f32"]);

        Assert.Contains("DANDI would still need: species", result.Error);
        var copy = Recording.Open(_folder["a.NWB"]);
        ExportedSession.AssertSame(Recording.Open(_folder["session"]), copy);
        ExportedSession.AssertSame(Recording.Open(_folder["lfp.f32"]), Recording.Open(_folder["a.NWB"], new() { Stream = "lfp" }));
        Assert.Equal(ExportedSession.Markers.Select(Spelt), copy.Markers.Select(Spelt));

        static string Spelt(Marker marker) => $"{marker.Sample} {marker.Kind} {marker.Name} {string.Join(' ', marker.Attributes.OrderBy(pair => pair.Key))}";
    }

    [Fact]
    public async Task AStreamTooSlowForSpikesIsExportedWithoutThem()
    {
        File.WriteAllBytes(_folder["eeg.dat"], [.. Enumerable.Range(0, 4000).Select(i => (byte)(i % 2 == 0 ? i : 0))]);
        var result = await Command.Run("export", _folder["eeg.dat"], "--channels", 2, "--rate", 1000, "--out", _folder["a.nwb"]);

        Assert.Contains("too slow for spikes", result.Error);
        Assert.Contains("session_start_time", result.Error);
        ExportedSession.AssertSame(Recording.Open(_folder["eeg.dat"], new() { Channels = 2, SampleRateHz = 1000 }), Recording.Open(_folder["a.nwb"]));
    }

    [Theory]
    [InlineData("out/a.nwb", "nwb")]
    [InlineData("out", "phy")]
    public async Task AKilledExportLeavesNothingThatOpens(string name, string format)
    {
        // Noise, which does not compress, and then so much unwritten length that the export cannot end first.
        byte[] noise = new byte[16 << 20];
        new Random(1).NextBytes(noise);
        using (var file = File.Create(_folder["long.dat"]))
        {
            file.Write(noise);
            file.SetLength(1 << 30);
        }

        File.WriteAllText(_folder["params.py"], $"dat_path = 'long.dat'\nn_channels_dat = 4\nsample_rate = {(format == "nwb" ? 1000 : 30_000)}\n");
        using var export = Command.Start("export", _folder["params.py"], "--format", format, "--out", _folder[name]);
        try
        {
            await Eventually.True(() => Directory.Exists(_folder["out"])
                && new DirectoryInfo(_folder["out"]).EnumerateFiles("*", SearchOption.AllDirectories).Any(file => file.Length > 1 << 20));
        }
        finally
        {
            export.Kill();
            await export.WaitForExitAsync();
        }

        string leftover = Assert.Single(Directory.GetFileSystemEntries(_folder["out"]));
        Assert.StartsWith(".partial-", Path.GetFileName(leftover));
        Assert.All(Directory.GetFiles(leftover).Append(_folder["out"]), path => Assert.Throws<InputException>(() => Recording.Open(path)));
    }
}
