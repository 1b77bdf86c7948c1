using System.Globalization;
using System.Text.Json.Nodes;
using NeuroStream.Cli.Tests.Exports;
using NeuroStream.HardwareSim;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Cli.Tests.EvokedFiles;

namespace NeuroStream.Cli.Tests.Units;

/// <summary>Four sites with one neuron that hears and one that does not, and the units learnt from it.</summary>
public sealed class SortedSession : IAsyncLifetime
{
    internal TempFolder Folder { get; } = new();

    internal object[] Arguments => [Folder["session"], "--window-ms", "20-320", "--units", Folder["units.json"]];

    public async Task InitializeAsync()
    {
        var options = new BoothOptions
        {
            Layout = BoothLayout.Linear(4, 100),
            UnitsPerChannel = 0,
            Units =
            [
                new(1) { NearChannel = 0, SmallestUv = 150, RateHz = 20 },
                new(1) { NearChannel = 3, SmallestUv = 150, RateHz = 20, IsDriven = false },
            ],
            StimulusDelayS = 0.02,
            StimulusS = 0.3,
            TrialPeriodS = 0.3537,
            BothMaskers = false,
            Artifacts = ArtifactKinds.None,
        };
        using (var booth = new SyntheticBooth(options.WithTrials(96)))
        using (var session = SessionWriter.Create(Folder["session"], booth.Info))
        {
            var signal = booth.ReadAll();
            session.Write(signal);
            signal.Markers.ToList().ForEach(session.WriteMarker);
        }

        await Command.Succeed("learn", Folder["session"], "--out", Folder["units.json"]);
        await Command.Succeed(["process", .. Arguments, "--out", Folder["results"]]);
    }

    public Task DisposeAsync()
    {
        Folder.Dispose();
        return Task.CompletedTask;
    }
}

public sealed class UnitResultTests(SortedSession session) : IClassFixture<SortedSession>
{
    private TempFolder Folder => session.Folder;

    [Fact]
    public async Task TheServiceAndTheCommandsGiveEachUnitTheSameRatesAndThreshold()
    {
        var (answers, trials) = await LiveAndOfflineTests.Serve(Folder["session"], session.Arguments[1..]);
        var offline = (await Json(["threshold", .. session.Arguments, "--out", Folder["thresholds"]]))["units"]!.AsArray();

        var (hearing, deaf) = (offline.Single(unit => (int)unit!["channel"]! == 0)!, offline.Single(unit => (int)unit!["channel"]! == 3)!);
        Assert.Equal(-15, (double)hearing["conditions"]![0]!["threshold"]!, 7.0);
        Assert.Equal("no_response", (string)deaf["conditions"]![0]!["outcome"]!);
        Assert.Equal(0, answers.UnitsBehind);
        Assert.Equal(
            offline.Select(unit => ((int)unit!["unit"]!, (string)unit["conditions"]![0]!["summary"]!)),
            answers.Units.Select(unit => (unit.Unit, unit.Spikes.Summary)));
        Assert.Equal(answers.Units.Select(unit => unit.Spikes.Summary), Rows(Folder["thresholds"], "unit_thresholds.csv").Select(row => row["summary"]));

        var rows = Rows(Folder["results"], "trials.csv");
        Assert.Equal(96, trials.Count);
        Assert.All(trials.Zip(rows), pair =>
        {
            Assert.Equal($"{pair.First.UnsortedSpikes}", pair.Second["unsorted_spike_count"]);
            Assert.Equal(
                pair.First.UnitRates.RateHz.Select(rate => rate.ToString("F3", CultureInfo.InvariantCulture)),
                offline.Select(unit => pair.Second[$"spike_rate_hz_unit{unit!["unit"]}"]));
        });
    }

    [Fact]
    public async Task AListOfSessionsNamesEachOnesUnits()
    {
        File.WriteAllText(Folder["list.csv"], "recording,units\nsession,units.json\n");
        var summary = await Json("neurometrics", "--sessions", Folder["list.csv"], "--window-ms", "20-320", "--out", Folder["neurometrics"]);

        var outcomes = summary["units"]!.AsArray().ToDictionary(unit => (int)unit!["channel"]!, unit => (string)unit!["maskers"]![0]!["threshold"]!["outcome"]!);
        Assert.Equal(("found", "no_response"), (outcomes[0], outcomes[3]));
        Assert.Equal(96 * outcomes.Count, Rows(Folder["neurometrics"], "unit_trial_rates.csv").Count);
    }

    [Fact]
    public async Task UnitsAreRefusedWhereTheyWouldDoNothing()
    {
        Assert.Contains("evoked", await Command.Refuse(["threshold", .. session.Arguments, "--measure", "evoked"]));
        Assert.Contains("nwb or phy", await Command.Refuse(["export", .. session.Arguments, "--format", "binary", "--out", Folder["binary"]]));
        File.WriteAllText(Folder["log.csv"], "level,response\n10,1\n");
        Assert.Contains("is a trial log", await Command.Refuse("neurometrics", Folder["log.csv"], "--units", Folder["units.json"]));
    }

    [Fact]
    public async Task EarlierUnitsOfOtherElectrodesAreRefused()
    {
        // As long as a file of thousands of units, which is beyond the limit for other settings.
        string json = DrawnUnits.For(StreamInfo.Uniform("other", 24414.0625, 3, SampleFormat.Integer16)).ToJson();
        File.WriteAllText(Folder["other.json"], json.PadRight(65 << 20));
        string error = await Command.Refuse("learn", Folder["session"], "--previous", Folder["other.json"], "--out", Folder["again.json"]);
        Assert.Contains("learnt on 3 channels", error);
    }

    [SkippableFact]
    public async Task ExportsHoldEverySpikeUnderItsUnitOrItsChannel()
    {
        // Without the first unit, its spikes are unsorted and its number is a hole.
        var file = JsonNode.Parse(File.ReadAllText(Folder["units.json"]))!;
        file["units"]!.AsArray().RemoveAt(0);
        File.WriteAllText(Folder["fewer.json"], file.ToJsonString());
        object[] source = [Folder["session"], "--units", Folder["fewer.json"]];
        await Command.Succeed(["process", .. source, "--no-report", "--out", Folder["fewer"]]);
        await Command.Succeed(["export", .. source, "--format", "phy", "--out", Folder["phy"]]);
        await Command.Succeed(["export", .. source, "--signal", "denoised", "--out", Folder["sorted.nwb"]]);

        await ExportedSession.AssertInPython(Folder.Path, """
            units = json.load(open("fewer/summary.json"))["by_unit"]
            unit, first = units[0]["unit"], units[-1]["unit"] + 1
            spikes = [row for row in rows("fewer/spikes.csv") if row["verdict"] == "spike"]
            times = np.array([int(row["sample"]) for row in spikes])
            ids = np.array([int(row["unit"] or first + int(row["channel"])) for row in spikes])
            assert (ids == unit).sum() == units[0]["spikes"] > 200 and (ids >= first).sum() > 200, np.bincount(ids)
            assert np.array_equal(np.load("phy/spike_times.npy"), times) and np.array_equal(np.load("phy/spike_clusters.npy"), ids)
            groups = {int(row["cluster_id"]): row["group"] for row in csv.DictReader(open("phy/cluster_group.tsv"), delimiter="\t")}
            assert set(groups) == set(ids) and groups[unit] == "good" and groups[max(ids)] == "unsorted"

            with h5py.File("sorted.nwb") as nwb:
                table, signal = nwb["units"], nwb["processing/ecephys/FilteredEphys/denoised/data"][:]
                ragged = lambda name: np.split(table[name][:], table[name + "_index"][:-1].astype(int))
                assert list(table["id"]) == list(groups) and list(table["quality"].asstr()) == list(groups.values())
                for row, (id, train, electrodes) in enumerate(zip(groups, ragged("spike_times"), ragged("electrodes"))):
                    assert np.array_equal(np.round(train * 24414.0625), times[ids == id])
                    mean = np.mean([signal[t - 33:t + 33] for t in times[ids == id] if t + 33 <= len(signal)], axis=0)
                    assert np.allclose(1e6 * table["waveform_mean"][row], mean[:, electrodes], atol=1e-3)
                    assert np.allclose(np.load("phy/templates.npy")[id], mean / np.abs(mean[:, electrodes[0]]).max(), atol=1e-4)
                assert np.allclose(table["obs_intervals"][0], [0, len(signal) / 24414.0625])
                assert np.isclose(table["refractory_violations"][0], np.mean(np.diff(times[ids == unit]) < 0.0015 * 24414.0625), atol=1e-6)
            """);
    }
}
